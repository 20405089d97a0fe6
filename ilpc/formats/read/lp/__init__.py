"""The reader of LP files."""
