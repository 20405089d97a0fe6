"""The syntax tree and the statements of a spec, and how they are written as text."""
