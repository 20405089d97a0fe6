"""The front end: text, to a syntax tree with source spans, to normalized polynomials."""
