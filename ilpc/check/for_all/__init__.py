"""`check --symbolic`: verdicts for all parameters that meet the assertions."""
