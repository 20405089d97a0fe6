"""Values for parameters that come from outside a spec."""
