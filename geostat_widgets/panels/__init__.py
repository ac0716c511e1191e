"""Layout only: one screen for each analysis."""
