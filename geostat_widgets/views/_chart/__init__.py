"""The one chart, and its marks."""
