"""Typesetting: names, formulas and pages."""
