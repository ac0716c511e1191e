"""Files and geometry: reading, projection, meshes, neighbours, export and sample data."""
