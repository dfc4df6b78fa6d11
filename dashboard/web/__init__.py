"""The web application: its routes, what guards them, and the servers that run it."""
