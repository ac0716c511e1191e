"""A simulated field for students to sample, krige and check."""
