"""Laying layers over each other: atoms of two sets of zones, and anything onto a mesh."""
