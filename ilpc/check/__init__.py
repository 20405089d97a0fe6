"""Judges the compiler's output with the engine. `spec.py` is the whole check of one spec."""
