"""Typesets an appendix: every stage of a spec, with its parameters as symbols."""
