"""Views of a cluster scan, and the map and controls that a power study shares."""
