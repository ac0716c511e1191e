"""The state of each analysis: settings in, results out."""
