"""Bundled specs: the paper's, and examples."""
