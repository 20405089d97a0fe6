"""Files: `read/` makes a `Spec` of one, and `write/` makes one of a model."""
