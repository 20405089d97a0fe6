"""An exact compiler for integer constraints: a spec goes in, and integer linear rows come out.

>>> import ilpc
>>> model = ilpc.compile_string("var x in -1..2; var s binary; x*s <= 1")
>>> model.linear.rows[0].terms, model.linear.rows[0].rhs
({'x': 1, 's': 1}, 2)
>>> model.count(), model.check().status
(7, 'proved')

The names in `__all__` are the public API. They load on first use, so that `ilpc --help` does not
wait for the compiler.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ilpc.api import (
        Compilation,
        Solution,
        check_symbolic,
        compile_file,
        compile_string,
        reduce_file,
        symbolic,
    )
    from ilpc.check.answers.verdict import AnswerReport, Breach
    from ilpc.check.report import Finding, Report
    from ilpc.dsl.base.errors import Diagnostic, IlpcError
    from ilpc.dsl.base.limits import Limits
    from ilpc.system import Matrices, Objective, Row, System, Variable

# In a checkout the subpackages lie beside this folder, and Python started there finds this file
# before any installed copy.
_CHECKOUT = os.path.dirname(__path__[0])
if os.path.isfile(os.path.join(_CHECKOUT, "grammars", "ilpspec.lark")):
    __path__.append(_CHECKOUT)

__version__ = "0.1.0"
__all__ = [
    "AnswerReport",
    "Breach",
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
    "check_symbolic",
    "compile_file",
    "compile_string",
    "reduce_file",
    "symbolic",
]
_HOMES = (
    "dsl.base.errors",
    "dsl.base.limits",
    "system",
    "check.report",
    "api",
    "check.answers.verdict",
)


def __getattr__(name: str) -> Any:
    """Import a name of the public API when it is first used."""
    if name not in __all__:
        raise AttributeError(f"module 'ilpc' has no attribute '{name}'")
    homes = (vars(import_module(f"{__name__}.{home}")) for home in _HOMES)
    return next(home[name] for home in homes if name in home)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
