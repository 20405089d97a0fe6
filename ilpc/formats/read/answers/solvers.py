"""The answer files of HiGHS, GLPK, CBC, SCIP and Gurobi."""

import re
from itertools import islice, takewhile
from typing import Any

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.source import Source, Span
from ilpc.formats.read.answers.answer import (
    A_PAIR,
    Answer,
    GivenNumber,
    Positions,
    as_a_number,
    cut_short,
    find,
    no_solution,
    number_at,
    require_count,
    stated_objective,
    unexpected,
    words_by_line,
)

_GLPK_HAS_NONE = r"Status: +(.*(?:EMPTY|UNDEFINED|INFEASIBLE|UNBOUNDED).*)"
# Before a value stands a star, or the status in a basis.
_GLPK_MARKS = ("*", "B", "NL", "NU", "NF", "NS")


def read_highs(source: Source) -> Answer:
    """Read a HiGHS solution file that has `# Columns`: dense or sparse, with names or without."""
    status = find(source, r"Model status\s+(\S.*)")
    if none := find(source, r"# Primal solution values\s+(None)"):
        raise no_solution("HiGHS", status or none)
    if (count := find(source, r"# Columns +(-?\d{1,12})")) is None:
        raise cut_short(source, "`# Columns`")
    answer = Answer("HiGHS", bool(find(source, r"# Columns +(-|\d+ +sparse)")))
    answer.objective = stated_objective(source, r"^[ \t]*Objective ")
    columns = _lines_under(count)
    is_bare = bool(columns) and len(columns[0]) == 1 and not answer.omits_zeros
    # A sparse file has each column's position after its value.
    width = 3 if answer.omits_zeros else 1 if is_bare else 2
    for words in columns:
        if len(words) != width:
            raise unexpected(words, "a value" if is_bare else A_PAIR)
    require_count(len(columns), count)
    # For a model with no names, HiGHS writes none, `NoName`, or c0, c1 and so on.
    is_nameless = is_bare or all(words[0].text == "NoName" for words in columns)
    is_numbered = all(words[0].text == f"c{at}" for at, words in enumerate(columns))
    if (is_nameless or is_numbered) and not answer.omits_zeros:
        answer.positions = positions = Positions(count)
        positions.values = [number_at(words[-1]) for words in columns]
        if rows := find(source, r"# Rows +(\d{1,12})"):
            positions.row_count = int(rows.text)
            positions.activities = [number_at(words[-1]).number for words in _lines_under(rows)]
            require_count(len(positions.activities), rows, "row")
    if not is_nameless:
        for words in columns:
            answer.add(*words[:2])
    return answer


def _lines_under(heading: Span) -> list[list[Span]]:
    """The words of each line after `heading`, up to the next line that starts with `#`."""
    following = islice(words_by_line(heading.source, heading.start), 1, None)
    return list(takewhile(lambda words: words[0].text != "#", following))


def read_highs_old(source: Source) -> Answer:
    """Read a HiGHS solution file of the style -1, which has values and no names."""
    counts, *rest = words_by_line(source)
    if none := find(source, r"^[ \t]*(F Primal solution)"):
        raise no_solution("HiGHS", none)
    titles = [words[0].text for words in rest]
    if "Columns" not in titles or "Rows" not in titles:
        raise cut_short(source, "`Rows`")
    start, middle = titles.index("Columns"), titles.index("Rows")
    positions = Positions(counts[0], int(counts[1].text))
    positions.values = [number_at(words[0]) for words in rest[start + 1 : middle]]
    positions.activities = [number_at(words[0]).number for words in rest[middle + 1 :]]
    require_count(len(positions.values), counts[0])
    require_count(len(positions.activities), counts[1], "row")
    return Answer("HiGHS", positions=positions)


def read_highs_pretty(source: Source) -> Answer:
    """Read a HiGHS solution file that is laid out as a table.

    A cell may be blank, so the value is the word that ends where its heading does.
    """
    answer = Answer("HiGHS", digits=6, objective=stated_objective(source, "Objective value:"))
    heading = find(source, r"^[ \t]*Index +Status .*?(Primal)")
    if (status := find(source, r"Model status: +(.*)")) is None:
        raise cut_short(source, "`Model status`")
    if heading is None:
        raise no_solution("HiGHS", status)
    end = heading.column + len(heading.text)
    for words in islice(words_by_line(source, heading.start), 1, None):
        if not words[0].text.isdigit():
            break
        value = next((w for w in words[3:-1] if w.column + len(w.text) >= end > w.column), None)
        if value is None:
            raise no_solution("HiGHS", status)
        answer.add(words[-1], value)
    if not answer.values or "nfeasible" in status.text:
        raise no_solution("HiGHS", status)
    return answer


def read_glpk_plain(source: Source) -> Answer:
    """Read the file of `glpsol -w`, or of HiGHS's style 2, which gives values by position."""
    entries = [words for words in words_by_line(source) if words[0].text in ("s", "i", "j")]
    head = next(words for words in entries if words[0].text == "s")
    if len(head) < 6 or not all(re.fullmatch(r"[0-9]{1,12}", word.text) for word in head[2:4]):
        raise unexpected(head, "`s mip ROWS COLUMNS STATUS OBJECTIVE`")
    _, kind, rows, columns, status, *_ = head
    if status.text not in ("o", "f"):
        raise no_solution("GLPK", find(source, _GLPK_HAS_NONE) or status)
    positions = Positions(head[0].to(head[-1]), int(rows.text), may_be_a_row=True)
    positions.values = _glpk_values(entries, "j", kind.text)
    require_count(len(positions.values), columns)
    if activities := _glpk_values(entries, "i", kind.text):
        require_count(len(activities), rows, "row")
        positions.activities = [each.number for each in activities]
    if sense := find(source, r"^[ \t]*c +Objective:.*\((MIN|MAX)imum\)"):
        positions.sense = f"{sense.text.lower()}imize"
    if problem := find(source, r"^[ \t]*c +Problem:(.*)"):
        positions.problem = problem.text.strip()
    is_relaxed, objective = kind.text != "mip", as_a_number(head[-1].text)
    return Answer("GLPK", is_relaxed=is_relaxed, objective=objective, positions=positions)


def _glpk_values(entries: list[list[Span]], letter: str, kind: str) -> list[GivenNumber]:
    """The values of the rows (`letter` is `i`) or columns (`j`) in a GLPK solution, in order.

    `entries` are the words of each line. `kind` is the solution's type: in `bas`, the value stands
    one word later.
    """
    place, found = 3 if kind == "bas" else 2, {}
    own = [words for words in entries if words[0].text == letter]
    for words in own:
        is_numbered = words[place:] and re.fullmatch(r"[0-9]{1,12}", words[1].text)
        at = int(words[1].text) if is_numbered else 0
        if at in found or not 1 <= at <= len(own):
            wanted = f"`{letter}`, a number of its own up to {len(own)}, and a value"
            raise unexpected(words, wanted)
        found[at] = number_at(words[place])
    return [found[at] for at in sorted(found)]


def read_glpk_printed(source: Source) -> Answer:
    """Read the report of `glpsol -o`, in which a long name has a line to itself."""
    if status := find(source, _GLPK_HAS_NONE):
        raise no_solution("GLPK", status)
    answer = Answer("GLPK", digits=6, objective=stated_objective(source, r"Objective: .*="))
    answer.is_relaxed = bool(find(source, r"Status: +(OPTIMAL|FEASIBLE)"))
    heading = find(source, r"No\. +(Column name)")
    name, table = None, words_by_line(source, heading.start) if heading else ()
    for words in islice(table, 2, None):
        if name is None:
            if not words[0].text.isdigit() or len(words) < 2:
                break
            name, words = words[1], words[2:]
        if values := [word for word in words if word.text not in _GLPK_MARKS]:
            answer.add(name, values[0])
            name = None
    if count := find(source, r"Columns: +(\d{1,12})"):
        require_count(len(answer.values), count)
    return answer


def read_cbc(source: Source) -> Answer:
    """Read a CBC solution file: a status, and then a number, name and value on each line."""
    status = find(source, r"^(.*) - objective value")
    assert status
    if re.search("(?i)infeasible|unbounded|no integer", status.text):
        raise no_solution("CBC", status)
    answer = Answer("CBC", True, digits=8, objective=stated_objective(source, "objective value"))
    last = -1
    for words in islice(words_by_line(source), 1, None):
        # Stars mark a value outside its bounds.
        words = words[1:] if len(words) > 1 and words[0].text == "**" else words
        if len(words) not in (3, 4) or not re.fullmatch(r"\d{1,12}", words[0].text):
            raise unexpected(words, "a column's number, its name and its value")
        if int(words[0].text) <= last:
            answer.values.clear()  # Those were the rows, which `printingOptions all` puts first.
        last = int(words[0].text)
        answer.add(*words[1:3])
    return answer


def read_scip(source: Source) -> Answer:
    """Read a SCIP solution file, which lists the columns that are not 0."""
    if none := find(source, r"(no solution available)"):
        raise no_solution("SCIP", find(source, r"solution status: +(.*)") or none)
    answer = Answer("SCIP", True, objective=stated_objective(source, "objective value:"))
    for words in words_by_line(source):
        if len(words) > 1 and words[1].text in ("status:", "value:"):
            continue
        if len(words) < 2 or not all(word.text.startswith("(obj:") for word in words[2:]):
            raise unexpected(words, A_PAIR)
        answer.add(*words[:2])
    return answer


def read_gurobi_json(source: Source, document: dict[str, Any]) -> Answer:
    """Read a Gurobi solution in JSON. `document` is the parsed text of `source`."""
    status = find(source, r'("Status":\s*\d+)')
    if not (status and "SolutionInfo" in document):
        message = "this JSON is not an answer of Gurobi's, nor of `ilpc solve`"
        raise error(message, Span(source, 0, 1))
    if "Vars" not in document and not find(source, r'("SolCount":\s*[1-9])'):
        raise no_solution("Gurobi", status)
    answer = Answer("Gurobi", True, objective=stated_objective(source, r'"ObjVal":\s*"?'))
    for found in re.finditer(r'"VarName":\s*"([^"]*)"[^}]*?"X":\s*"?([^,}"\s]*)', source.text):
        answer.add(Span(source, *found.span(1)), Span(source, *found.span(2)))
    listed = document.get("Vars", [])
    if not isinstance(listed, list) or len(listed) != len(answer.values):
        raise error("each of `Vars` needs its `VarName` and its `X`", status, "write a .sol file")
    return answer
