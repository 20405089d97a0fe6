"""`check --against`: compares two specs."""
