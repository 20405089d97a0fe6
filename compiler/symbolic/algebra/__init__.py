"""Formulas in the parameters: their normal form, and what can be proved of them."""
