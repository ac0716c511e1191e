"""An analysis as one page: its finding, figures, method and code."""
