"""The part of a proof file that a reader compares with the spec and with the printed rows."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree.printing import Printer as SpecPrinter
from ilpc.proof import terms as tm
from ilpc.proof.coq.agreement import twin
from ilpc.proof.coq.printing import AND, CoqNames, CoqPrinter, comment
from ilpc.proof.reading.system import DeclaredArray, LogicalSpec, SpecLine, Vocabulary
from ilpc.proof.terms import IndexedValue, Proposition, relate

_WIDTH = 100


def wrapped(text: str, indent: str = "") -> str:
    """Break Coq text into indented lines. A long formula gets a line for each of its terms."""
    pieces, depth = [""], 0
    for word in text.split(" "):
        if word in ("+", "-", "=") and not depth and len(text) > 2 * _WIDTH:
            pieces.append("")
        depth += word.count("(") - word.count(")")
        pieces[-1] += f" {word}"
    fill = partial(textwrap.fill, width=_WIDTH, break_long_words=False, break_on_hyphens=False)
    starts = (indent, *[indent + "  "] * (len(pieces) - 1))
    return "\n".join(
        fill(piece[1:], initial_indent=start, subsequent_indent=indent + "    ")
        for piece, start in zip(pieces, starts, strict=True)
    )


def as_written(statement: st.Statement) -> str:
    """A statement of the spec, printed in the spec language."""
    if isinstance(statement, st.Declaration | st.Assertion):
        return SpecPrinter().declaration(statement)
    return SpecPrinter().statement(statement)


def conjunction_of(head: str, parts: Iterable[tuple[str, str]]) -> str:
    """The Coq definition of `head` as a conjunction of `parts`, each a (comment, formula) pair."""
    lines = [
        (wrapped(comment(remark), "  ") + "\n" if remark else "") + wrapped(text, "  ")
        for remark, text in parts
    ]
    return f"Definition {head} : Prop :=\n" + " /\\\n".join(lines or ["  True"]) + "."


class Definitions:
    """Writes the Coq definitions of a proof's parameters, variables and systems."""

    def __init__(self, shared: Vocabulary, names: CoqNames, systems: Sequence[LogicalSpec]) -> None:
        """Collect the variables of all systems, and fix the Coq spelling of every name."""
        self.shared, self.names, self.plain = shared, names, CoqPrinter(names)
        self.variables = {name: own for each in systems for name, own in each.variables.items()}
        # The user's names come first, so that they keep their spelling.
        for name in (*shared.parameters, *systems[0].lets, *self.variables, *shared.lets):
            names.of(name)

    def at(self, elsewhere: Mapping[str, str] | None = None) -> CoqPrinter:
        """A Coq printer that writes each variable as a field of a solution: `@x this` or `@x that`.

        `elsewhere` maps some names to other text to print for them.
        """
        heads = {name: f"@{self.names.of(name)} this" for name in self.variables}
        heads |= {twin(name): f"@{self.names.of(name)} that" for name in self.variables}
        return CoqPrinter(self.names, heads | dict(elsewhere or {}))

    def _typed(self, name: str, family: DeclaredArray) -> str:
        """An array's Coq name with its type, such as `x : Z -> Z`."""
        return f"{self.names.of(name)} : {'Z -> ' * len(family.elements.indices)}Z"

    def point(self) -> str:
        """The Coq class `point`, a record with a field for each variable of each stage."""
        fields = "; ".join(self._typed(*each) for each in self.variables.items())
        return wrapped(f"Class point := {{ {fields} }}.")

    def constants(self) -> Iterator[str]:
        """Yield the Coq lines that declare the parameters and define the lets."""
        yield from (f"Variable ({self._typed(*each)})." for each in self.shared.parameters.items())
        for text, number in self.shared.texts.items():
            yield comment(f'The text "{text}" is {number}.')
        for name, value in self.shared.lets.items():
            yield wrapped(comment(as_written(self.shared.written[name])))
            yield self.function(self.names.of(name), value, self.plain)

    def function(self, head: str, value: IndexedValue, printer: CoqPrinter) -> str:
        """The Coq definition of `head` as the integer function `value` of its indices."""
        indices = f" ({printer.indices(value.indices)} : Z)" if value.indices else ""
        return wrapped(f"Definition {head}{indices} : Z := {printer.show(value.value)}.")

    def statements(self, head: str, parts: Iterable[Proposition]) -> str:
        """The Coq definition of `head` as the conjunction of these propositions."""
        return conjunction_of(head, (("", self.plain.statement(each, AND - 1)) for each in parts))

    def system(self, name: str, system: LogicalSpec, quotes_it: bool = False) -> str:
        """The Coq definition of a system's ranges and rows, as a predicate `name` on a point.

        Each part has its label in a comment or, with `quotes_it`, the line of the spec.
        """
        ranges = [SpecLine(own.range, own.written) for own in system.variables.values()]
        parts = (
            (as_written(written) if quotes_it else label, self.plain.statement(says, AND - 1))
            for says, written, label in (*ranges, *system.constraints)
        )
        return conjunction_of(f"{name} (this : point)", parts)

    def agreement(self, name: str, system: LogicalSpec) -> str:
        """The Coq definition of `same_NAME`: two points agree on all the system's variables."""
        printer, parts = self.at(), []
        for elements, *_ in system.variables.values():
            mine = elements.body
            same = elements.saying(relate(mine, "=", tm.call(twin(mine.name), *mine.args)))
            parts.append(("", printer.statement(same, AND - 1)))
        return conjunction_of(f"same_{name} (this that : point)", parts)

    def decode(self, shifts: Mapping[str, IndexedValue]) -> str:
        """The Coq definition of `decode`, which adds the offsets back to the shifted columns.

        `shifts` has each original variable's value in terms of its shifted column.
        """
        show, function = self.at().show, self.at().function
        values = {n: function(*v) if v.indices else show(v.value) for n, v in shifts.items()}
        return self.changed("decode", values)

    def changed(self, head: str, fields: Mapping[str, str]) -> str:
        """The Coq definition of a function `head` that copies a record of all variables' values.

        The variables in `fields` get the Coq expressions there as their new values.
        """
        spelt = self.names.of
        same = (f"{spelt(n)} := @{spelt(n)} this" for n in self.variables if n not in fields)
        own = (f"{spelt(name)} := {value}" for name, value in fields.items())
        lines = (wrapped(each, "  ") for each in (*own, "; ".join(same)) if each)
        return f"Definition {head} (this : point) : point := {{|\n" + ";\n".join(lines) + " |}."
