"""Judges a solver's answer exactly, against the spec itself."""
