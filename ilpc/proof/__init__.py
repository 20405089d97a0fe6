"""Proofs about specs for all parameters. Nothing here knows the compiler."""
