"""A household with a liquid and an illiquid account (Kaplan, Moll and Violante 2018; Sabet and Schneider 2024)."""
