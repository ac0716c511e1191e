"""The census atlas and its hot spots, and what it shares with the autocorrelation model."""
