"""What can be shown of a result. Each view is one file that ends in its `VIEW`, and each folder serves one model."""
