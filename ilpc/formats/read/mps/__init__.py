"""The reader of MPS files."""
