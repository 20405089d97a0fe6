"""The problems that are reduced from, other than specs with a `pack` block."""
