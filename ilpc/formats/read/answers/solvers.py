"""The answer files of HiGHS, GLPK, CBC, SCIP and Gurobi."""

import re
from itertools import islice, takewhile

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.data.json_file import parse_json
from ilpc.formats.read.answers.answer import (
    Answer,
    cut_short,
    find,
    lines,
    no_solution,
    stated_objective,
    unexpected,
)

_A_PAIR = "a column's name and its value"
_GLPK_HAS_NONE = r"Status: +(.*(?:EMPTY|UNDEFINED|INFEASIBLE|UNBOUNDED).*)"


def highs(source: Source) -> Answer:
    status = find(source, r"Model status\s+(\S.*)")
    if none := find(source, r"# Primal solution values\s+(None)"):
        raise no_solution("HiGHS", status or none)
    if (count := find(source, r"# Columns +(-?\d{1,12})")) is None:
        raise cut_short(source, "`# Columns`")
    answer = Answer("HiGHS", bool(find(source, r"# Columns +(-|\d+ +sparse)")))
    answer.objective = stated_objective(source, r"^[ \t]*Objective ")
    for words in takewhile(lambda w: w[0].text != "#", islice(lines(source, count.start), 1, None)):
        if len(words) != 2 + answer.omits_zeros:
            raise unexpected(words, _A_PAIR)
        answer.add(*words[:2])
    answer.require_count(abs(int(count.text)), count)
    return answer


def highs_pretty(source: Source) -> Answer:
    """A cell may be blank, so the value is the word that ends where its heading does."""
    answer = Answer("HiGHS", digits=6, objective=stated_objective(source, "Objective value:"))
    heading = find(source, r"^[ \t]*Index +Status .*?(Primal)")
    if (status := find(source, r"Model status: +(.*)")) is None:
        raise cut_short(source, "`Model status`")
    for words in islice(lines(source, heading.start), 1, None) if heading else ():
        if not words[0].text.isdigit():
            break
        assert heading
        end = heading.column + len(heading.text)
        value = next((w for w in words[3:-1] if w.column + len(w.text) >= end > w.column), None)
        if value is None:
            raise no_solution("HiGHS", status)
        answer.add(words[-1], value)
    if not answer.values or "nfeasible" in status.text:
        raise no_solution("HiGHS", status)
    return answer


def glpk_plain(source: Source) -> Answer:
    """Of `glpsol -w`."""
    answer, count = Answer("GLPK", numbered_as=("lp", "mps")), None
    # Our MPS file names its problem, and an LP file cannot. HiGHS puts the file's own name there.
    if problem := find(source, r"^c Problem:(.*)"):
        answer.numbered_as = ("mps", "lp") if problem.text.strip() == "ilpc" else ("lp",)
    for words in lines(source):
        kind, *rest = (word.text for word in words)
        if kind == "s":
            if len(rest) < 5 or not re.fullmatch(r"\d{1,12}", rest[2]):
                raise unexpected(words, "`s mip ROWS COLUMNS STATUS OBJECTIVE`")
            if rest[3] not in ("o", "f"):
                raise no_solution("GLPK", find(source, _GLPK_HAS_NONE) or words[4])
            count, place = words[3], 2 + (rest[0] == "bas")
            answer.is_relaxed = rest[0] != "mip"
            answer.objective = stated_objective(source, r"^s .* (?=\S+\s*$)")
        elif kind == "j" and count:
            if len(words) <= place:
                raise unexpected(words, "`j`, a column's number and its value")
            answer.add(words[1], words[place])
    assert count
    answer.require_count(int(count.text), count)
    return answer


def glpk_printed(source: Source) -> Answer:
    """Of `glpsol -o`. A long name has a line to itself."""
    if status := find(source, _GLPK_HAS_NONE):
        raise no_solution("GLPK", status)
    answer = Answer("GLPK", digits=6, objective=stated_objective(source, r"Objective: .*="))
    answer.is_relaxed = bool(find(source, r"Status: +(OPTIMAL|FEASIBLE)"))
    heading = find(source, r"No\. +(Column name)")
    name = None
    for words in islice(lines(source, heading.start), 2, None) if heading else ():
        if name is None:
            if not words[0].text.isdigit() or len(words) < 2:
                break
            name, words = words[1], words[2:]
        # Before the value stands a star, or the status in a basis.
        if values := [
            word for word in words if word.text not in ("*", "B", "NL", "NU", "NF", "NS")
        ]:
            answer.add(name, values[0])
            name = None
    if count := find(source, r"Columns: +(\d{1,12})"):
        answer.require_count(int(count.text), count)
    return answer


def cbc_csv(source: Source) -> Answer:
    """A name may hold commas, and a spreadsheet may have saved the file again."""
    answer = Answer("CBC", digits=8)
    for words in islice(lines(source, word=r'[^\s"(),;]+(?:\([^()\s]*\))?'), 1, None):
        if len(words) != 2:
            raise unexpected(words, _A_PAIR)
        answer.add(*words)
    return answer


def cbc(source: Source) -> Answer:
    status = find(source, r"^(.*) - objective value")
    assert status
    if re.search("(?i)infeasible|unbounded|no integer", status.text):
        raise no_solution("CBC", status)
    answer = Answer("CBC", True, digits=8, objective=stated_objective(source, "objective value"))
    last = -1
    for words in islice(lines(source), 1, None):
        # Stars mark a value outside its bounds.
        words = words[len(words) > 1 and words[0].text == "**" :]
        if len(words) not in (3, 4) or not re.fullmatch(r"\d{1,12}", words[0].text):
            raise unexpected(words, "a column's number, its name and its value")
        if int(words[0].text) <= last:
            answer.values.clear()  # Those were the rows, which `printingOptions all` puts first.
        last = int(words[0].text)
        answer.add(*words[1:3])
    return answer


def scip(source: Source) -> Answer:
    if none := find(source, r"(no solution available)"):
        raise no_solution("SCIP", find(source, r"solution status: +(.*)") or none)
    answer = Answer("SCIP", True, objective=stated_objective(source, "objective value:"))
    for words in lines(source):
        if len(words) > 1 and words[1].text in ("status:", "value:"):
            continue
        if len(words) < 2 or not all(word.text.startswith("(obj:") for word in words[2:]):
            raise unexpected(words, _A_PAIR)
        answer.add(*words[:2])
    return answer


def gurobi_json(source: Source) -> Answer:
    document = parse_json(source)
    status = find(source, r'("Status":\s*\d+)')
    if not (status and "SolutionInfo" in document):
        raise error("this JSON is not an answer of Gurobi's", Span(source, 0, 1))
    if "Vars" not in document and not find(source, r'("SolCount":\s*[1-9])'):
        raise no_solution("Gurobi", status)
    answer = Answer("Gurobi", True)
    answer.objective = stated_objective(source, r'"ObjVal":\s*"?')
    for found in re.finditer(r'"VarName":\s*"([^"]*)"[^}]*?"X":\s*"?([^,}"\s]*)', source.text):
        answer.add(Span(source, *found.span(1)), Span(source, *found.span(2)))
    if not isinstance(listed := document.get("Vars", []), list) or len(listed) != len(
        answer.values
    ):
        raise error("each of `Vars` needs its `VarName` and its `X`", status, "write a .sol file")
    return answer


def names_and_values(source: Source) -> Answer:
    """Gurobi's `.sol` and `.mst`, and MIPLIB's form, which starts with `=obj=` and has no zeros."""
    is_gurobi = find(source, r"^(# (?:Solution for|Objective value|MIP start))")
    answer = Answer("Gurobi" if is_gurobi else None, omits_zeros=bool(find(source, "^(=obj=)")))
    answer.objective = stated_objective(source, r"(?:# Objective value =|^=obj=)")
    for words in lines(source):
        words = [word for word in words if word.text != "="]
        if words and not words[0].text.startswith(("#", "=obj=")):
            if len(words) != 2 and not answer.values:
                message = "this is not an answer of HiGHS, GLPK, CBC, SCIP or Gurobi"
                raise error(message, words[0].to(words[-1]), f"give each line {_A_PAIR}")
            if len(words) != 2:
                raise unexpected(words, _A_PAIR)
            answer.add(*words)
    return answer
