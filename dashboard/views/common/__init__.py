"""This package holds the parts from which the views of every model are built."""
