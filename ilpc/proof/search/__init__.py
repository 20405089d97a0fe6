"""Looks for a proof: instances of hypotheses and laws, until linear arithmetic does the rest."""
