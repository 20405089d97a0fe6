"""Reads the file in which a solver gives its answer. It is known by its content."""

import re

from ilpc.dsl.base.source import Source
from ilpc.formats.read.answers import solvers
from ilpc.formats.read.answers.answer import Answer

# The first that is found decides.
_READERS = {
    r"\A\s*\{": solvers.gurobi_json,
    r"^s +(mip|bas|ipt) +\d": solvers.glpk_plain,
    r"^\s*No\. +(Row|Column) name": solvers.glpk_printed,
    r"^\s*# Primal solution values|\A\s*Model status\s*$": solvers.highs,
    r"^\s*Index +Status .*Primal|\A\s*Model status:": solvers.highs_pretty,
    r"\A.* - objective value|\A\s*name,solution": solvers.cbc,
    r"^\s*(solution status:|objective value:|no solution available)": solvers.scip,
}


def read_answer(source: Source) -> Answer:
    found = (read for mark, read in _READERS.items() if re.search(mark, source.text, re.MULTILINE))
    return next(found, solvers.names_and_values)(source)
