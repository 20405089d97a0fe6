"""The second step: from constraints to linear rows with exactly their solutions."""
