"""The operators, as the engine reads them. Each file here defines its `READINGS`."""

from ilpc.dsl.base.discovery import modules
from ilpc.engine.reading import Reading

READINGS: dict[str, Reading] = {
    each.name: each for module in modules(__name__, __path__) for each in module.READINGS
}
