"""The figures of a welfare assessment, for any of its economies."""
