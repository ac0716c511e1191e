"""The point pattern model, one part of its state a file."""
