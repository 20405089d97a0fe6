"""The lemmas that lead from one system to the next."""

from collections.abc import Iterator, Sequence

from ilpc.proof import terms as tm
from ilpc.proof.argument import Argument, Setting, Step, solution_of
from ilpc.proof.coq.aggregation import Aggregation
from ilpc.proof.coq.agreement import Agreement
from ilpc.proof.coq.definitions import Definitions, wrapped
from ilpc.proof.coq.printing import AND, Printer, comment
from ilpc.proof.coq.replay import Lemmas
from ilpc.proof.correspondence import Correspondence, equation
from ilpc.proof.proofs import Function, Proof, Use, conjunction
from ilpc.proof.reading.system import System
from ilpc.proof.search.state import Context
from ilpc.proof.terms import Statement, relate

# A definition applied to its points, and the names for its parts.
Premise = tuple[str, Sequence[str]]


def _pattern(names: Sequence[str]) -> str:
    return f"({' & '.join(names)})" if len(names) > 1 else names[0] if names else "_"


def _all(steps: Sequence[Step]) -> Proof:
    return conjunction([Use(step.name) for step in steps])


def _names(system: System) -> list[str]:
    return [each.name for each in solution_of(system)]


def bindings(statement: Statement) -> tuple[list[str], list[str]]:
    """Names for its indices and guards: in its own order, and in that of its nested form."""
    context, opened = Context().within(statement)
    nested = [
        name
        for at, step in enumerate(opened.steps)
        for name in ((step.name, f"H'{at}") if isinstance(step, tm.Range) else (f"H'{at}",))
    ]
    return list(context.names_since(Context())), nested


def reordered(name: str, taken: Sequence[str], given: Sequence[str]) -> Proof:
    return Use(name) if taken == given else Function(tuple(taken), Use(name, tuple(given)))


class Script:
    """The proofs of a file, in order. `open` has each hypothesis, with what it says."""

    def __init__(self, setting: Setting, definitions: Definitions) -> None:
        self.setting, self.definitions = setting, definitions
        self.lemmas = Lemmas(definitions.names)
        self.lines: list[str] = []
        self.open: list[tuple[str, str]] = []
        self.steps = 0

    def add(self, *lines: str) -> None:
        self.lines += (*self.lemmas.new_ones(), *lines)

    def suppose(self, name: str, statement: str, says: str) -> None:
        self.open.append((name, says))
        self.add(comment(f"NOT PROVED: {says}"), wrapped(f"Hypothesis {name} : {statement}."))

    def on_parameters(self, argument: Argument) -> None:
        printer = self.definitions.plain
        self.steps += len(argument.steps)
        for name, statement, proof, says, _ in argument.steps:
            if proof:
                term = self.lemmas.write(proof, printer)
                self.add(f"Lemma {name} : {printer.statement(statement)}.", f"Proof. exact {term}. Qed.")
            else:
                self.suppose(name, printer.statement(statement), says)

    def lemma(
        self, name: str, premises: Sequence[Premise], conclusion: str, argument: Argument,
        printer: Printer, proof: Proof, before_the_end: Sequence[str] = (),
    ) -> None:  # fmt: skip
        points = "this that" if any("that" in text.split() for text, _ in premises) else "this"
        given = f"forall {points} : point, " + "".join(f"{text} -> " for text, _ in premises)
        own = [f"given'{at}" for at in range(len(premises))]
        body = [f"intros {points} {' '.join(own)}."]
        body += (f"pose proof {each} as {_pattern(parts)}." for each, (_, parts) in zip(own, premises, strict=True))
        self.steps += len(argument.steps)
        for step in argument.steps:
            statement, used = printer.statement(step.statement), step.proof
            if not used:
                used = Use(step.name.replace("step", "open"), (points, *own))
                self.suppose(used.head, given + statement, step.says)
            body += comment(step.says), f"assert ({step.name} : {statement}) by exact {self.lemmas.write(used, printer)}."
        body += *before_the_end, f"exact {self.lemmas.write(proof, printer)}."
        self.add(f"Lemma {name} : {given}{conclusion}.", "Proof.", *(f"  {line}" for line in body), "Qed.")

    def one_to_one(self, pair: Correspondence, first: str, second: str, same: str) -> str:
        """`same` names the agreement on the second's variables. Gives the theorem's name."""
        name, decode = f"{first}'{second}", "decode" if pair.shifts else "(fun this => this)"
        statement = f"one_to_one {first} {second} same_{first} same_{same} {decode}"
        if pair.unexplained:
            self.suppose(name, statement, f"the {second} stage is one to one, with `{pair.unexplained[0]}`")
            return name
        self._there(pair, first, second, decode)
        self._back(pair, first, second, decode)
        self._unique(pair, first, second, same)
        self._same(pair, first, second, same, decode)
        parts = f"{second}'there {second}'back (fun this that => {second}'unique ({decode} this) ({decode} that)) {second}'same"
        proof = f"exact (@by_values point {first} {second} {second}'values same_{first} same_{same} {second}'encode {decode} {parts})"
        self.add(f"Theorem {name} : {statement}.", f"Proof. {proof}. Qed.")
        return name

    def _there(self, pair: Correspondence, first: str, second: str, decode: str) -> None:
        definitions = self.definitions
        heads = {name: f"{definitions.names.of(name)}'of this" for name in pair.values}
        printer = definitions.at(elsewhere=heads)
        for name, value in pair.values.items():
            self.add(definitions.function(f"{heads[name].split()[0]} (this : point)", value, printer))
        self.add(definitions.changed(f"{second}'encode", heads))
        argument = pair.forward()
        count = len(_names(pair.second))
        returns = dict(zip(pair.shifts, argument.steps[count:], strict=True))
        same = [
            Use("", (Function(tuple(own := bindings(family.elements)[0]), Use("eq_sym", (Use(returns[name].name, tuple(own)),))),))
            if name in returns
            else Function(tuple(bindings(family.elements)[0]), Use("eq_refl"))
            for name, family in pair.first.variables.items()
        ]
        conclusion = f"{second} ({second}'encode this) /\\ same_{first} ({decode} ({second}'encode this)) this"
        proof = conjunction([_all(argument.steps[:count]), conjunction(same)])
        self.lemma(f"{second}'there", [(f"{first} this", _names(pair.first))], conclusion, argument, printer, proof)

    def _back(self, pair: Correspondence, first: str, second: str, decode: str) -> None:
        definitions = self.definitions
        equations = (("", equation(pair.added[name], value)) for name, value in pair.values.items())
        self.add(definitions.statements(f"{second}'values (this : point)", equations))
        argument, found = pair.backward()
        printer = definitions.at(elsewhere={n: f"@{definitions.names.of(n)} (decode this)" for n in pair.shifts})
        proof = conjunction([_all([found[name] for name in pair.values]), _all(argument.steps[len(found) :])])
        conclusion = f"{second}'values ({decode} this) /\\ {first} ({decode} this)"
        self.lemma(f"{second}'back", [(f"{second} this", _names(pair.second))], conclusion, argument, printer, proof)

    def _agreement(self, pair: Correspondence, system: System) -> tuple[Argument, Agreement]:
        argument = Argument(self.setting, variables=pair.variables)
        agreement = Agreement(argument, self.lemmas, pair.variables)
        agreement.known = {name: f"same'{at}" for at, name in enumerate(system.variables)}
        return argument, agreement

    def _unique(self, pair: Correspondence, first: str, second: str, same: str) -> None:
        argument, agreement = self._agreement(pair, pair.first)
        given = list(agreement.known.values())
        mine, theirs = ([f"{side}'{at}" for at in range(len(pair.values))] for side in ("mine", "theirs"))
        for at, (name, value) in enumerate(pair.values.items()):
            elements = pair.added[name].elements
            context, _ = Context().within(elements)
            own = context.names_since(Context())
            middle = Use("eq_trans", (agreement.on(value.at(*context.indices), context), Use("eq_sym", (Use(theirs[at], own),))))
            proof = Function(own, Use("eq_trans", (Use(mine[at], own), middle)))
            says = elements.saying(relate(elements.body, "=", agreement.other(elements.body)))
            agreement.known[name] = argument.record(says, proof, f"`{name}` is the same").name
        premises = [(f"{second}'values this", mine), (f"{second}'values that", theirs), (f"same_{first} this that", given)]
        proof = conjunction([Use(agreement.known[name]) for name in pair.second.variables])
        self.lemma(f"{second}'unique", premises, f"same_{same} this that", argument, self.definitions.at(), proof)

    def _same(self, pair: Correspondence, first: str, second: str, same: str, decode: str) -> None:
        argument, agreement = self._agreement(pair, pair.second)
        proofs: list[Proof] = []
        for name, family in pair.first.variables.items():
            context, opened = Context().within(family.elements)
            value = pair.shifts[name].at(*context.indices) if name in pair.shifts else opened.body
            proofs.append(Function(context.names_since(Context()), agreement.on(value, context)))
        premises = [(f"same_{same} this that", list(agreement.known.values()))]
        conclusion = f"same_{first} ({decode} this) ({decode} that)"
        self.lemma(f"{second}'same", premises, conclusion, argument, self.definitions.at(), conjunction(proofs))

    def aggregation(self, lemma: Aggregation, digits: System, knapsack: System) -> None:
        """Proves `digit_rows'knapsack`."""
        printer, write = self.definitions.at(), self.lemmas.write
        ranges, (*lower, top) = _names(knapsack)[:-1], digits.constraints
        self.add(self.definitions.statements("knapsack'ranges (this : point)", (("", f.range) for f in knapsack.variables.values())))
        rows = "(" * len(lower) + " /\\ ".join(f"{printer.show(line.statement.nested, AND - 1)})" for line in lower)
        row = printer.statement(knapsack.constraints[-1].statement)
        conclusion = f"({row} <-> {rows} /\\ {printer.statement(top.statement)})"
        self.lemma("knapsack'digits", [("knapsack'ranges this", ranges)], conclusion, lemma.argument, printer, lemma.proof, list(self._facts(lemma, printer)))
        orders = [bindings(line.statement) for line in lower]
        names = _names(digits)[len(ranges) :]
        nested = [reordered(name, inner, own) for name, (own, inner) in zip(names, orders, strict=False)]
        plain = [reordered(name, own, inner) for name, (own, inner) in zip(names, orders, strict=False)]
        row_of = f"(knapsack'digits this {write(conjunction([Use(each) for each in ranges]), printer)})"
        joined = "(conj " * (len(lower) - 1) + write(nested[0], printer) + "".join(f" {write(each, printer)})" for each in nested[1:])
        apart = "[" * len(lower) + names[0] + "".join(f" {name}]" for name in names[1:])
        there = [*map(Use, ranges), Use(f"proj2 {row_of} (conj {joined} {names[-1]})")]
        back = [*map(Use, ranges), *plain, Use(names[-1])]
        self.add(
            "Lemma digit_rows'knapsack : forall this, digit_rows this <-> knapsack this.",
            "Proof.",
            f"  intros this. split; [intros {_pattern(_names(digits))} | intros {_pattern([*ranges, 'given'])}].",
            f"  - exact {write(conjunction(there), printer)}.",
            f"  - destruct (proj1 {row_of} given) as {apart}.",
            f"    exact {write(conjunction(back), printer)}.",
            "Qed.",
        )

    def _facts(self, lemma: Aggregation, printer: Printer) -> Iterator[str]:
        write = self.lemmas.write
        for parts in lemma.parts.values():
            yield f"pose ({parts.name} := [{'; '.join(map(printer.show, parts.terms))}] : list Z)."
            yield f"assert ({parts.name}'signs : Forall (Z.le 0) {parts.name}) by exact {write(parts.signs, printer)}."
        totals = " ".join(f"(total all'{kind})" for kind in ("uppers", "weights", "rights"))
        numbers = " ".join(map(printer.show, lemma.numbers))
        yield f"assert (base' : is_a_base {numbers} {totals}) by exact {write(lemma.is_a_base, printer)}."
        yield from (f"pose proof {write(proof, printer)} as {name}." for name, proof in lemma.facts)
