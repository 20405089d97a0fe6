r"""Reads solvers' answers: a solution file goes in, and the values of its columns come out.

The solver that wrote the file is told from the content.

>>> from ilpc.dsl.base.source import Source
>>> from ilpc.formats.read.answers import read_answers
>>> (answer,) = read_answers(Source.from_text("Optimal - objective value 6\n 0 x 3 2"))
>>> answer.solver, answer.objective, answer.values["x"].number
('CBC', 6, 3)
"""

import re
from dataclasses import replace

from ilpc.dsl.base.source import Source
from ilpc.dsl.data.json_file import parse_json
from ilpc.formats.read.answers import own_results, solvers
from ilpc.formats.read.answers.answer import Answer, find
from ilpc.formats.read.answers.names_and_values import names_and_values

# The first that is found decides.
_READERS = {
    r"^[ \t]*s +(mip|bas|ipt) +\d": solvers.read_glpk_plain,
    r"^[ \t]*No\. +(Row|Column) name|^Non-zeros: ": solvers.read_glpk_printed,
    r"^[ \t]*# Primal solution values|\A\s*Model status\s*$": solvers.read_highs,
    r"\A\s*[0-9]{1,12} +[0-9]{1,12} : Number of columns and rows": solvers.read_highs_old,
    r"^[ \t]*Index +Status .*Primal|\A\s*(Model status:|Columns$)": solvers.read_highs_pretty,
    r"\A\s*+.* - objective value": solvers.read_cbc,
    r"^[ \t]*(solution status:|objective value:|no solution available)": solvers.read_scip,
}


def read_answers(source: Source) -> list[Answer]:
    """The file's solutions. There is one, unless `ilpc solve --all` wrote it."""
    if re.match(r"\s*\{", source.text):
        document = parse_json(source)
        if "solutions" in document:
            return own_results.from_json(source, document)
        return [solvers.read_gurobi_json(source, document)]
    if count := find(source, r"\A\s*+([0-9]++)\s*+\Z"):
        raise own_results.only_a_count(count)
    # ilpc writes no no-break space, so one comes from copying.
    if own_results.is_ilpc_result(spaced := replace(source, text=source.text.replace("\xa0", " "))):
        return own_results.from_text(spaced)
    found = (read for mark, read in _READERS.items() if re.search(mark, source.text, re.MULTILINE))
    return [next(found, names_and_values)(source)]
