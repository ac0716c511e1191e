"""The kriging model, built up in layers from the samples to the map."""
