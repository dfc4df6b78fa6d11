"""The page: its layout, and the thin callbacks that connect it to the service."""
