"""A view shows a result. Each is one file that ends in its `VIEW`, and each folder serves one model."""
