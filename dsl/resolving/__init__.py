"""From a syntax tree to a `Spec`: names get their meanings, and gadgets are expanded."""
