"""The views of a point pattern."""
