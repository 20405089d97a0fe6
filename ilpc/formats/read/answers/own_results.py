"""Reads what `ilpc solve` writes, as text or as JSON.

Neither says whether it was written with `--nonzero`, so any complete file may omit its zeros.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.source import Source, Span
from ilpc.formats.read.answers.answer import (
    BRACKETS,
    STRING,
    Answer,
    NumberOrText,
    as_a_number,
    find,
    no_solution,
    require_count,
    stated_objective,
    unexpected,
)

_STATUS = r"\A\s*+(optimal|feasible|infeasible|unbounded|unknown)(?:, objective .*|[ \t]*)$"
_COUNT = r"^[ \t]*([0-9][0-9,]{0,15}) solutions?(?: before the time ran out)?[ \t]*$"
_ENGINE = r"^[ \t]*(engine: .*, at the \w+ stage.*)"
_ALL_ZERO = "every variable is 0"
_NAME = rf"(?>{BRACKETS}|\S)++"
_ASSIGNMENT = re.compile(rf"((?>{BRACKETS}|.)+?) =(?: |$)(.*)")
_IN_A_LIST = re.compile(rf"({_NAME}) = ?({STRING}|.*?)(?:, (?={_NAME} =)|$)")
_JSON_ENTRY = re.compile(rf"({STRING})\s*:\s*({STRING}|[^\s,}}]+)")


def is_ilpc_result(source: Source) -> bool:
    """Whether the source looks like the text that `ilpc solve` prints."""
    marks = _STATUS, _COUNT, _ENGINE, rf"\A\s*+({_NAME}) = -?\d+, {_NAME} = "
    return any(find(source, mark) for mark in marks)


def from_text(source: Source) -> list[Answer]:
    """The solutions in the text that `ilpc solve` prints. A file with none is an error."""
    status, count, engine = (find(source, mark) for mark in (_STATUS, _COUNT, _ENGINE))
    if status and status.text in ("infeasible", "unknown"):
        raise no_solution("ilpc", status)
    if count and count.text == "0":
        raise no_solution("ilpc", Span(source, count.start, count.end + len(" solutions")))
    last = count or engine
    filled = re.compile(r"\S(?:.*\S)?").finditer(source.text, 0, last.start if last else 2**62)
    lines = [Span(source, *found.span()) for found in paced(filled)][1 if status else 0 :]
    # `--all` writes a solution on each line, and no status.
    is_a_list = not status and (count or not engine)
    groups = [[line] for line in lines] if is_a_list and lines else [lines]
    if count:
        require_count(len(groups), count, "solution")
    # Without its last lines the file may be cut short, and a missing value need not be 0.
    answers = [Answer("ilpc", omits_zeros=bool(last)) for _ in groups]
    covered = find(source, _ENGINE.replace("(", "(?:") + r"\s*^[ \t]*for (.*)")
    for answer, group in zip(answers, paced(groups), strict=True):
        for line in group:
            for name, value in _assignments(line, _IN_A_LIST if is_a_list else _ASSIGNMENT):
                answer.add_word(name.text, NumberOrText(_unquoted(value.text), value, name, True))
        answer.parameters = covered and covered.text.partition("; not read: ")[0].strip()
    answers[0].objective = stated_objective(source, r"\A\s*\w+, objective") if status else None
    return answers


def only_a_count(count: Span) -> IlpcError:
    """The error for a result of `ilpc solve --count`, which holds no solution."""
    return error("this file only counts the solutions", count, "solve without --count")


def _assignments(line: Span, form: re.Pattern[str]) -> Iterator[tuple[Span, Span]]:
    """The name and the value of each `name = value` on a line, as the pattern `form` finds them."""
    source, start = line.source, line.start
    while start < line.end and line.text != _ALL_ZERO:
        if (found := form.match(source.text, start, line.end)) is None:
            raise unexpected([line], "`name = value`")
        yield Span(source, *found.span(1)), Span(source, *found.span(2))
        start = found.end()


def from_json(source: Source, document: dict[str, Any]) -> list[Answer]:
    """The solutions in the JSON that `ilpc solve` writes. `document` is the parsed `source`."""
    solutions, opening = document["solutions"], find(source, r'("solutions")\s*:')
    if not opening or not isinstance(solutions, list):
        raise _not_solutions(opening or Span(source, 0, 1))
    if not solutions:
        if count := find(source, r'("count"):\s*"[1-9]'):
            raise only_a_count(count)
        raise no_solution("ilpc", find(source, r'"status"\s*:\s*"(\w+)') or opening)
    # The parser keeps no places, so the entries are found again in the text.
    entries = _JSON_ENTRY.finditer(source.text, opening.end)
    parameters, answers = document.get("parameters"), []
    for solution in paced(solutions):
        if not isinstance(solution, dict) or not all(type(v) is str for v in solution.values()):
            raise _not_solutions(opening)
        answer = Answer("ilpc", omits_zeros=True)
        answer.parameters = parameters if isinstance(parameters, dict) else None
        for (name, text), found in zip(solution.items(), entries, strict=False):
            name_span, span = Span(source, *found.span(1)), Span(source, *found.span(2))
            answer.add_word(name, NumberOrText(text, span, name_span, True))
        answers.append(answer)
    answers[0].objective = as_a_number(str(document.get("objective")))
    return answers


def _not_solutions(span: Span) -> IlpcError:
    """The error for a JSON field `solutions` of the wrong shape."""
    return error("`solutions` should be a list of objects, each from names to values", span)


def _unquoted(value: str) -> str:
    """The text that a quoted JSON string stands for. Any other value stays as it is."""
    with suppress(ValueError):
        if value.startswith('"'):
            return str(json.loads(value))
    return value
