"""From a syntax tree to statements of logic."""
