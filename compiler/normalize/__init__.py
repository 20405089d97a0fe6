"""The `normalize` pass: in goes an expression's syntax tree, and out comes a sum of monomials.

SymPy multiplies out the products (`shapes.py`). Whatever is not polynomial stays an atom.

>>> from ilpc.compiler.normalize.shapes import expand
>>> expand(("*", 0, ("+", 0, ("-", 1))), atoms=2)  # a·(a − b) is a² − a·b
[(1, [(0, 2)]), (-1, [(0, 1), (1, 1)])]
"""
