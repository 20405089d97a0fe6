"""An exact compiler for integer constraints. The names below are the public API.

They load on first use, so that `ilpc --help` does not wait for the compiler.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ilpc.api import Compilation, Solution, compile_file, compile_string, reduce_file, symbolic
    from ilpc.dsl.errors import Diagnostic, IlpcError
    from ilpc.dsl.limits import Limits
    from ilpc.system import Matrices, Objective, Row, System, Variable
    from ilpc.verify.report import Finding, Report

# In a checkout the subpackages lie beside this folder, and Python started there finds this file
# before any installed copy.
_CHECKOUT = os.path.dirname(__path__[0])
if os.path.isfile(os.path.join(_CHECKOUT, "grammars", "ilpspec.lark")):
    __path__.append(_CHECKOUT)

__version__ = "0.1.0"
__all__ = [
    "Compilation",
    "Diagnostic",
    "Finding",
    "IlpcError",
    "Limits",
    "Matrices",
    "Objective",
    "Report",
    "Row",
    "Solution",
    "System",
    "Variable",
    "compile_file",
    "compile_string",
    "reduce_file",
    "symbolic",
]
_HOMES = ("ilpc.dsl.errors", "ilpc.dsl.limits", "ilpc.system", "ilpc.verify.report", "ilpc.api")


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'ilpc' has no attribute '{name}'")
    return next(vars(home)[name] for home in map(import_module, _HOMES) if name in vars(home))


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
