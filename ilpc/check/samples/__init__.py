"""Checks a spec on seeded random values of its parameters."""
