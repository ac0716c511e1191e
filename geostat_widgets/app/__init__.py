"""The dashboard, the command line and publishing."""
