"""Views of the census atlas, and those that it shares with the autocorrelation panel."""
