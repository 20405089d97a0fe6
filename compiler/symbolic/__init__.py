"""Runs the same passes with the parameters left as symbols, and writes the result as formulas."""
