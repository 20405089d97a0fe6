"""Writes statements and their proofs for Coq."""
