"""Formulas in the parameters: their normal form, and what can be proved of them.

SymPy expressions go in, with facts from the spec's assertions. Out come proofs of signs and of
wholeness, closed forms of sums, bounds, growth rates, and syntax trees to print.

>>> from sympy.abc import n
>>> from ilpc.compiler.symbolic.algebra.wholeness import KnownTraits
>>> known = KnownTraits(longest=1000)
>>> known.learn(n - 1)  # n >= 1
>>> known.not_negative(n**2 - n), known.is_whole(2 ** (n - 1)), known.is_whole(n / 2)
(True, True, False)
"""
