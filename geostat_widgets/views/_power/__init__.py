"""Views of a power study."""
