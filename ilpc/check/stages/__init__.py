"""Proves each stage one to one with the one before it."""
