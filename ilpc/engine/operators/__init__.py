"""The operators, as the engine reads them. Each file here defines its `READINGS`.

The operands' values go in, and the operator's value comes out. Likewise for ranges and for SMT-LIB.

>>> from ilpc.engine.operators import READINGS
>>> READINGS["mod"].value([-7, 3], None)
2
>>> READINGS["abs"].range([(-5, 2)], None)
(0, 5)
"""

from ilpc.dsl.base.discovery import modules
from ilpc.engine.reading import Reading

READINGS: dict[str, Reading] = {
    each.name: each for module in modules(__name__, __path__) for each in module.READINGS
}
