"""Solves and checks. It evaluates the syntax tree itself, and shares no normalization, bounds or
lowering code with the passes that it judges."""
