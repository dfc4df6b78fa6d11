"""The figures of the household with a liquid and an illiquid account."""
