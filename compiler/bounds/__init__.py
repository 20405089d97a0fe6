"""The `bounds` pass, and all other reasoning on the ranges of values.

In go the declared columns and the constraints. Out come the bounds that were left open
(`inference.py`). The later passes ask here whether a divisor or an index is defined where it counts
(`guarded_terms.py`), whether binaries exclude one another (`exclusion.py`), and what the linear
constraints imply (`known.py`). They stand on `domain.py`, `propagator.py` and `linear_rows.py`.

>>> from ilpc.compiler.bounds.domain import Domain
>>> from ilpc.compiler.bounds.linear_rows import narrow_by_row
>>> box = {"x": Domain(1, 9, whole=True), "y": Domain(1, 9, whole=False)}
>>> narrow_by_row([({"x": 2, "y": 2}, 7)], box)  # 2x + 2y <= 7
>>> print(box["x"].high, box["y"].high)
2 5/2
"""
