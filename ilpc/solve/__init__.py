"""Solves a compiled stage with the engine, and says what the answer covers."""
