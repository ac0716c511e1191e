"""The model of a power study."""
