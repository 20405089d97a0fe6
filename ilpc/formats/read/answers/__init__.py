"""Reads the file in which a solver gives its answer. It is known by its content."""

import re

from ilpc.dsl.base.source import Source
from ilpc.formats.read.answers import solvers
from ilpc.formats.read.answers.answer import Answer

# The first that is found decides.
_READERS = {
    r"\A\s*\{": solvers.gurobi_json,
    r"^s +(mip|bas|ipt) +\d": solvers.glpk_plain,
    r"^[ \t]*No\. +(Row|Column) name|^Non-zeros: ": solvers.glpk_printed,
    r"^[ \t]*# Primal solution values|\A\s*Model status\s*$": solvers.highs,
    r"^[ \t]*Index +Status .*Primal|\A\s*(Model status:|Columns$)": solvers.highs_pretty,
    r"\A\s*.* - objective value": solvers.cbc,
    r"(?i)\A\W*name\W+solution\W*$": solvers.cbc_csv,
    r"^[ \t]*(solution status:|objective value:|no solution available)": solvers.scip,
}


def read_answer(source: Source) -> Answer:
    found = (read for mark, read in _READERS.items() if re.search(mark, source.text, re.MULTILINE))
    return next(found, solvers.names_and_values)(source)
