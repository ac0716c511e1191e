"""Weights, the tests that stand on them, and the teaching grid."""
