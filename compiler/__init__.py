"""From a `Spec` to rows. `pipeline.py` runs declare, linearize, slack and aggregate."""
