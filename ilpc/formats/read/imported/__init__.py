"""What the LP and MPS readers collect, and how that becomes a `Spec`."""
