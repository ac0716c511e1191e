"""The cluster scan model, and the regions that it shares with the power model."""
