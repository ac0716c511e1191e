"""Empirical variograms, their models and the fit."""
