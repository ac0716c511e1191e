"""The one map, and its layers."""
