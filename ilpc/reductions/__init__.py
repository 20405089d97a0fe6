"""Reductions to high-multiplicity bin packing and its relatives, and the way back."""

from ilpc.reductions.family import Equation, Family, Instance
from ilpc.reductions.packing import Bin, Packing
from ilpc.reductions.target import Target

__all__ = ["Bin", "Equation", "Family", "Instance", "Packing", "Target"]
