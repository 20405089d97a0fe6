"""The part of a proof file that a reader compares with the spec and with the printed rows."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree.printing import Printer as SpecPrinter
from ilpc.proof import terms as tm
from ilpc.proof.coq.agreement import twin
from ilpc.proof.coq.printing import AND, Names, Printer, comment
from ilpc.proof.reading.system import System, Vocabulary
from ilpc.proof.terms import Definition, Statement, relate

_WIDTH = 100


def wrapped(text: str, indent: str = "") -> str:
    """Breaks only at spaces, which Coq does not mind."""
    return textwrap.fill(
        text, _WIDTH, initial_indent=indent, subsequent_indent=indent + "    ",
        break_long_words=False, break_on_hyphens=False,
    )  # fmt: skip


def as_written(statement: st.Statement) -> str:
    is_declared = isinstance(statement, st.Declaration | st.Assertion)
    printer = SpecPrinter()
    text = printer.declaration(statement) if isinstance(statement, st.Declaration | st.Assertion) else printer.statement(statement)
    return text if is_declared or len(text) < 10 * _WIDTH else f"{text[:_WIDTH]} ..."


def conjunction_of(head: str, parts: Iterable[tuple[str, str]]) -> str:
    """Each part stands under its remark, if it has one."""
    lines = [
        wrapped(comment(remark), "  ") + "\n" + wrapped(text, "  ") if remark else wrapped(text, "  ")
        for remark, text in parts
    ]
    return f"Definition {head} : Prop :=\n" + " /\\\n".join(lines or ["  True"]) + "."


def type_of(elements: Statement) -> str:
    return "Z -> " * len(elements.indices) + "Z"


class Definitions:
    def __init__(self, shared: Vocabulary, names: Names, systems: Sequence[System]) -> None:
        self.shared, self.names, self.plain = shared, names, Printer(names)
        self.variables = {name: own for each in systems for name, own in each.variables.items()}
        # The user's names come first, so that they keep their spelling.
        for name in (*shared.parameters, *systems[0].lets, *self.variables, *shared.lets):
            names.of(name)

    def at(self, point: str = "this", elsewhere: Mapping[str, str] | None = None) -> Printer:
        """For proofs, which must say which point they mean."""
        heads = {name: f"@{self.names.of(name)} {point}" for name in self.variables}
        heads |= {twin(name): f"@{self.names.of(name)} that" for name in self.variables}
        return Printer(self.names, heads | dict(elsewhere or {}))

    def point(self) -> str:
        fields = (f"{self.names.of(n)} : {type_of(own.elements)}" for n, own in self.variables.items())
        return wrapped(f"Class point := {{ {'; '.join(fields)} }}.")

    def parameters(self) -> Iterator[str]:
        for name, family in self.shared.parameters.items():
            yield f"Variable {self.names.of(name)} : {type_of(family.elements)}."

    def lets(self) -> Iterator[str]:
        for name, value in self.shared.lets.items():
            yield wrapped(comment(as_written(self.shared.written[name])))
            yield self.function(self.names.of(name), value, self.plain)

    def function(self, head: str, value: Definition, printer: Printer) -> str:
        indices = f" ({printer.indices(value.indices)} : Z)" * bool(value.indices)
        return wrapped(f"Definition {head}{indices} : Z := {printer.show(value.value)}.")

    def statements(self, head: str, parts: Iterable[tuple[str, Statement]]) -> str:
        return conjunction_of(head, ((remark, self.plain.statement(s, AND - 1)) for remark, s in parts))

    def system(self, name: str, system: System, with_remarks: bool = True) -> str:
        ranges = ((own.written, own.range) for own in system.variables.values())
        rows = ((line.written, line.statement) for line in system.constraints)
        parts = ((as_written(written) * with_remarks, says) for written, says in (*ranges, *rows))
        return self.statements(f"{name} (this : point)", parts)

    def agreement(self, name: str, system: System) -> str:
        printer, families = self.at(), system.variables.items()
        each = (
            own.elements.saying(relate(own.elements.body, "=", tm.call(twin(n), *own.elements.body.args)))
            for n, own in families
        )
        parts = (("", printer.statement(statement, AND - 1)) for statement in each)
        return conjunction_of(f"same_{name} (this that : point)", parts)

    def changed(self, head: str, fields: Mapping[str, str]) -> str:
        """The point with other values in these fields."""
        same = {name: f"@{self.names.of(name)} this" for name in self.variables if name not in fields}
        own, others = ([f"{self.names.of(n)} := {v}" for n, v in each.items()] for each in (fields, same))
        lines = [wrapped(each, "  ") for each in (*own, "; ".join(others)) if each]
        return f"Definition {head} (this : point) : point := {{|\n" + ";\n".join(lines) + " |}."
