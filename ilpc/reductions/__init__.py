"""Reductions to high-multiplicity bin packing and its relatives, and the way back.

A CNF formula or a spec goes in. A `Family` of bin packing instances comes out, which a `Target`
can restate as another problem. A packing is verified and decoded.

>>> from ilpc import reduce_file
>>> reduction = reduce_file("subset_sum_bins", {"n": 3, "weight": [3, 5, 9], "goal": 12})
>>> reduction.family.bins, reduction.family.guesses
(3, [Guess(name='taken', lower=0, upper=3)])
>>> reduction.solve().solution
{'take[1]': 1, 'take[2]': 0, 'take[3]': 1}
"""

from ilpc.reductions.family import Equation, Family, Instance
from ilpc.reductions.packing import Bin, Packing
from ilpc.reductions.target import Target

__all__ = ["Bin", "Equation", "Family", "Instance", "Packing", "Target"]
