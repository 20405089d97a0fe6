"""MiniZinc's data files."""
