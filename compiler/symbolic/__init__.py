"""Runs the compiler's passes with the parameters left as symbols.

A `Spec` goes in. Out comes an `Appendix` (appendix.py), which has each stage as syntax trees over
the parameters, with formulas for its sizes and for the instance of a `pack` block. `ilpc.symbolic`
prints that.

>>> import ilpc, pathlib
>>> spec = pathlib.Path("gate.ilpspec")
>>> _ = spec.write_text("param n; assert n >= 1; var x in 0..n; var s binary; C: s -> x <= 0")
>>> [line for line in ilpc.symbolic(spec, stage="linear").splitlines() if line[:2] == "C:"]
['C: x + n*s <= n  # ☆']
"""
