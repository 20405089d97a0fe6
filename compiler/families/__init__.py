"""The instances of a family, and numbers that differ between them."""
