"""Compares symbolic output with the spec before it is written."""
