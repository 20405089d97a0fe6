"""Runs the same passes with the parameters left as symbols."""
