"""What the views of every model are built from."""
