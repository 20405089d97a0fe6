"""`div` and `mod`, which are operations of the logic itself."""

from functools import partial

from ilpc.proof.terms import make
from ilpc.proof.translation import Translation

TRANSLATIONS = [Translation(name, partial(make, name), divides=True) for name in ("div", "mod")]
