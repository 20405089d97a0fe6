"""The built-in targets. A module here that defines `TARGET` is one, under its own name."""
