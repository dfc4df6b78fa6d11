"""Everything that faces a person. Only `dashboard.figures` is public."""
