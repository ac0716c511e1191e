"""The views of a kriging model."""
