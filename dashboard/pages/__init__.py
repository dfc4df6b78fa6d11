"""The page: its layout, and the reply that connects it to the service."""
