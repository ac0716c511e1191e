"""Kriging, its validation and simulation, all on one solver."""
