"""The bin packing instance of a `pack` block, with the parameters as symbols.

The symbolic equations and the block go in. Out comes a `SymbolicInstance`, which has formulas for
each item type's size and multiplicity.

>>> import ilpc, pathlib
>>> spec = pathlib.Path("two.ilpspec")
>>> _ = spec.write_text("param n = 2; var x, y in 0..n; x + y = n; pack 3 { total x = n }")
>>> print(ilpc.symbolic(spec, stage="knapsack"))
# The knapsack stage...
# item type y
#   size: ...
#   multiplicity: n*K - count(x)
...
"""
