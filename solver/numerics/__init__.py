"""Numerical building blocks that the models share. Nothing here knows about a particular model."""
