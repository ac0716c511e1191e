"""Changing spatial units: from source zones to targets, or from anything to a mesh."""
