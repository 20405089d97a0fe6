"""The problems that are reduced from: CNF formulas, any spec, and a `pack` block's source.

A formula's text or a source spec goes in. Out come the parameters of an encoding, and the ways
from the source's variables to a packing and back.

>>> from ilpc.reductions.sources.dimacs import Formula
>>> from ilpc.reductions.sources.slots import lay_out_in_slots
>>> slots = lay_out_in_slots(Formula(2, ((1, -2),)))
>>> slots.literals, slots.next
((1, -2, -2, 1), (3, 2, 1, 0))
"""
