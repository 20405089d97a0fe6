"""The proofs of a file, lemma by lemma. A step that is open becomes a named hypothesis."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ilpc.proof import terms as tm
from ilpc.proof.argument import Argument, ProofStep, Setting, solution_of
from ilpc.proof.coq.definitions import Definitions, wrapped
from ilpc.proof.coq.printing import CoqPrinter, comment
from ilpc.proof.coq.replay import Lemmas
from ilpc.proof.proofs import GIVEN, Function, Proof, use
from ilpc.proof.reading.system import LogicalSpec
from ilpc.proof.search.state import Context
from ilpc.proof.terms import Proposition


class Premise(NamedTuple):
    """The Coq text of a conjunction that a lemma assumes, and a name for each of its parts."""

    text: str
    parts: Sequence[str]


def solves(name: str, system: LogicalSpec) -> Premise:
    """The premise that the point `this` solves the system that Coq knows as `name`."""
    return Premise(f"{name} this", [each.name for each in solution_of(system)])


def pattern(names: Sequence[str]) -> str:
    """The Coq intro pattern that takes a conjunction apart into `names`: `(a & b & c)`."""
    return f"({' & '.join(names)})" if len(names) > 1 else names[0] if names else "_"


def numbered(stem: str, things: Iterable[object]) -> list[str]:
    """One Coq name for each of `things`: `stem'0`, `stem'1` and so on."""
    return [f"{stem}'{at}" for at, _ in enumerate(things)]


def binders(statement: Proposition) -> tuple[str, ...]:
    """The Coq names that a proof of `statement` binds: `k'0`, … for indices, then `H'0`, … for
    guards."""
    return Context().within(statement)[0].names_since(Context())


def _nested_binders(statement: Proposition) -> tuple[str, ...]:
    """The names of a statement's indices and guards, with each index just before its range."""
    steps = Context().within(statement)[1].steps
    indices = ((step.name,) if isinstance(step, tm.IndexRange) else () for step in steps)
    return tuple(name for at, own in enumerate(indices) for name in (*own, f"H'{at}"))


def to_nested(name: str, statement: Proposition) -> Proof:
    """Turn the Coq proof `name` of `forall i j, range_i -> range_j -> body` into the nested form.

    That is `forall i, range_i -> forall j, range_j -> body`, or `statement.nested`.
    """
    return Function(_nested_binders(statement), use(name, *binders(statement)))


def from_nested(name: str, statement: Proposition) -> Proof:
    """Turn a Coq proof `name` of `forall i, range_i -> forall j, range_j -> body` into flat form.

    That is `forall i j, range_i -> range_j -> body`, as `statement` is printed.
    """
    return Function(binders(statement), use(name, *_nested_binders(statement)))


class OpenStep(NamedTuple):
    """A hypothesis beyond the assertions. It has a `statement` if it is on the parameters alone."""

    name: str
    says: str
    statement: Proposition | None


class Script:
    """The lines of a Coq file's proofs so far, with a count of their steps and the open ones."""

    def __init__(self, setting: Setting, definitions: Definitions) -> None:
        """Start the proofs of a Coq file, with no lines, no lemmas and no unproved steps yet."""
        self.setting, self.definitions = setting, definitions
        self.lemmas = Lemmas(definitions.names)
        self.lines: list[str] = []
        self.open: list[OpenStep] = []
        self.steps = 0

    def add(self, *lines: str) -> None:
        """Append lines to the script, after the small lemmas that are new since the last call."""
        self.lines += (*self.lemmas.new_ones(), *lines)

    def write(self, proof: Proof, printer: CoqPrinter | None = None) -> str:
        """The Coq text of a proof term."""
        return self.lemmas.write(proof, printer or self.definitions.at())

    def prove(self, name: str, statement: str, proof: Proof, first: str = "") -> None:
        """Append a lemma with its proof. `first` has tactics that bring in what the proof uses."""
        self.add(f"Lemma {name} : {statement}.", f"Proof. {first}exact {self.write(proof)}. Qed.")

    def suppose(self, name: str, statement: str, says: str, step: ProofStep | None = None) -> None:
        """Append an unproved statement as a `Hypothesis` marked NOT PROVED, and list it as open."""
        self.open.append(OpenStep(name, says, step.statement if step else None))
        self.add(comment(f"NOT PROVED: {says}"), wrapped(f"Hypothesis {name} : {statement}."))

    def on_parameters(self, argument: Argument) -> None:
        """Append each step of `argument` as a Coq lemma or, if it is unproved, as a hypothesis.

        The steps must read no variables. One that is `GIVEN`, a premise of the theorem, has its
        lemma already and is skipped.
        """
        for step in (each for each in argument.steps if each.proof is not GIVEN):
            self.steps += 1
            statement = self.definitions.plain.statement(step.statement)
            if step.proof:
                self.prove(step.name, statement, step.proof)
            else:
                self.suppose(step.name, statement, step.says, step)

    def on_points(
        self,
        name: str,
        premises: Sequence[Premise],
        conclusion: str,
        argument: Argument,
        proof: Proof,
        printer: CoqPrinter | None = None,
        tactics: Iterable[str] = (),
    ) -> None:
        """Append the Coq lemma that, for all variable values, `premises` imply `conclusion`.

        It is about one assignment, `this`, or also a second, `that`. Its proof asserts the steps of
        `argument`, runs the `tactics`, and ends with `proof`.
        """
        printer, given = printer or self.definitions.at(), numbered("given", premises)
        points = "this that" if any(" that" in each.text for each in premises) else "this"
        supposing = f"forall {points} : point, " + "".join(f"{p.text} -> " for p in premises)
        body = [f"intros {points} {' '.join(given)}."]
        for own, premise in zip(given, premises, strict=True):
            body.append(f"pose proof {own} as {pattern(premise.parts)}.")
        self.steps += len(argument.steps)
        for step in argument.steps:
            statement, hypothesis = printer.statement(step.statement), f"open_{step.name}"
            if not step.proof:
                self.suppose(hypothesis, supposing + statement, step.says)
            term = self.write(step.proof or use(hypothesis, points, *given), printer)
            body += comment(step.says), f"assert ({step.name} : {statement}) by exact {term}."
        body += *tactics, f"exact {self.write(proof, printer)}."
        self.add(f"Lemma {name} : {supposing}{conclusion}.", "Proof.", *body, "Qed.")
