"""Views of the weights, the tests and the teaching grid."""
