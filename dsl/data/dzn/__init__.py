"""Reads MiniZinc's `.dzn` data files.

The text of a file goes into `reader.py`, and a `Pending` value for each assignment comes out, since
it may name the spec's constants. `expressions.py` then works each out as MiniZinc would, and
`layout.py` fits it to its declaration.

>>> from pathlib import Path
>>> import ilpc
>>> _ = Path("data.dzn").write_text("n = 3; w = [i*i | i in 1..n];")
>>> text = "param n; param w[1..n]; var x integer; x = sum(w[i] for i in 1..n)"
>>> list(ilpc.compile_string(text, data="data.dzn").solutions())
[{'x': 14}]
"""
