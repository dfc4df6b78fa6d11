"""Results as they leave the program: reports, tables, Python code and figure files."""
