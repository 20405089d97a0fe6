"""Reads DIMACS CNF files as they are found."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ilpc.dsl.base.errors import Diagnostic, InternalFault, counted, error, warning
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.source import Source, Span

_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,18})\s+([0-9]{1,18})\s*(c\s.*)?", re.IGNORECASE)
_LITERAL = re.compile(r"[+-]?[0-9]{1,18}")


@dataclass(frozen=True)
class Formula:
    """A CNF formula. Variables are numbered from 1, and a negative literal is a negation."""

    variables: int
    clauses: tuple[tuple[int, ...], ...]
    warnings: tuple[Diagnostic, ...] = ()

    @property
    def in_words(self) -> str:
        """The formula's size, such as "formula: 4 variables, 5 clauses"."""
        clauses = counted(len(self.clauses), "clause")
        return f"formula: {counted(self.variables, 'variable')}, {clauses}"

    def unsatisfied(self, assignment: Mapping[int, bool]) -> int | None:
        """The number, from 1, of the first clause that is false."""
        for number, clause in enumerate(self.clauses, 1):
            if not any(assignment[abs(literal)] == (literal > 0) for literal in clause):
                return number
        return None

    def verify_decoded(self, assignment: Mapping[int, bool]) -> None:
        """Raise an `InternalFault` unless an assignment that was decoded satisfies the formula."""
        if clause := self.unsatisfied(assignment):
            raise InternalFault(f"the decoded assignment makes clause {clause} false")


def is_dimacs(source: Source) -> bool:
    """Whether the file's extension, or a `p cnf` line, marks it as DIMACS CNF."""
    by_name = source.name.lower().removesuffix(".gz").endswith((".cnf", ".dimacs"))
    return by_name or bool(re.search(r"(?im)^[ \t]*p[ \t]+cnf\b", source.text))


def read_dimacs(source: Source, limits: Limits) -> Formula:
    """Parse a DIMACS CNF file. Small irregularities become the formula's warnings."""
    header: Span | None = None
    variables = promised = 0
    clauses: list[tuple[int, ...]] = []
    clause: list[int] = []
    warnings: list[Diagnostic] = []
    last = Span(source, 0, 1)
    for line in re.finditer(r"\S.*", source.text):
        text, span = line[0].rstrip(), Span(source, *line.span())
        if text.startswith("%"):
            # SATLIB's end mark. The 0 after it is no empty clause.
            if re.search(r"(?m)^\s*-?[1-9]", source.text[span.end :]):
                fix = "start a comment with `c`"
                warnings.append(warning("reading stops here, though clauses follow", span, fix))
            break
        if text.startswith(("c", "C")):
            continue
        if header is None:
            if not (match := _HEADER.fullmatch(text)):
                raise error("expected the header `p cnf VARIABLES CLAUSES`", span)
            header, variables, promised = span, int(match[1]), int(match[2])
            limits.check("columns", variables, "this formula", span)
            continue
        for word in paced(re.finditer(r"\S+", text)):
            last = Span(source, span.start + word.start(), span.start + word.end())
            if word[0] == "c" and not clause:
                break
            literal = _read_literal(word[0], last, variables)
            if literal:
                clause.append(literal)
            else:
                clauses.append(tuple(clause))
                clause = []
                limits.check("rows", len(clauses), "this formula", last)
    if header is None:
        raise error("this file has no header `p cnf VARIABLES CLAUSES`", last)
    if clause:
        clauses.append(tuple(clause))
        warnings.append(warning("the last clause has no closing 0", last))
    elif len(clauses) == promised + 1 and not clauses[-1]:
        clauses.pop()
        warnings.append(warning("this 0 comes after the last clause, and is not read", last))
    if len(clauses) != promised:
        says = f"the header says {counted(promised, 'clause')}"
        warnings.append(warning(f"{says}, but the file has {len(clauses):,}", header))
    return Formula(variables, tuple(clauses), tuple(warnings))


def _read_literal(word: str, span: Span, variables: int) -> int:
    """Read a word as a literal over so many variables, or as the 0 that ends a clause."""
    word = word.replace("−", "-")
    if not _LITERAL.fullmatch(word):
        raise error(f"`{word[:40]}` is not a literal", span, "a clause is integers, ending in 0")
    if abs(int(word)) > variables:
        message = f"variable {abs(int(word))} is past the {variables:,} that the header declares"
        raise error(message, span, "correct the header")
    return int(word)
