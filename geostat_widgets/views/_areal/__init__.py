"""Views of an `ArealModel`."""
