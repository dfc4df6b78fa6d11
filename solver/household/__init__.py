"""Models of a single household."""
