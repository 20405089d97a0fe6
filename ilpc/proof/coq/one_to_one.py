"""The theorem that two systems are one to one, from the four lemmas that `by_values` takes."""

from collections.abc import Iterable

from ilpc.proof.argument import Argument, ProofStep
from ilpc.proof.coq.agreement import Agreement
from ilpc.proof.coq.script import Premise, Script, binders, numbered, pattern, solves
from ilpc.proof.correspondence import Correspondence, equation
from ilpc.proof.proofs import Function, Proof, conjunction, use
from ilpc.proof.reading.system import LogicalSpec
from ilpc.proof.search.state import Context
from ilpc.proof.terms import relate


def _all(steps: Iterable[ProofStep]) -> Proof:
    """The proof of the conjunction of these steps, which cites each by name."""
    return conjunction([use(step.name) for step in steps])


class OneToOne:
    """Writes into the script, on construction, the Coq lemma that two systems are one to one.

    `first` and `second` name the systems, and `same` the agreement on the second's variables.
    """

    def __init__(
        self, script: Script, pair: Correspondence, first: str, second: str, same: str
    ) -> None:
        """Write into `script` the Coq proof that the two systems of `pair` are one to one.

        `first` and `second` are their Coq names, and the predicate `same_SAME` says that two
        solutions of the second are equal. If some variable has no known value in terms of the other
        system's, the theorem is written as an unproved hypothesis.
        """
        self._script, self._pair, self._first, self._second = script, pair, first, second
        self._same, self._definitions = f"same_{same}", script.definitions
        self._decode = decode = "decode" if pair.shifts else "(fun this => this)"
        self.name, systems = f"{first}'{second}", f"{first} {second}"
        statement = f"one_to_one {systems} same_{first} {self._same} {decode}"
        if pair.unexplained:
            says = f"the {second} stage, whose `{pair.unexplained[0]}` has no known value"
            script.suppose(self.name, statement, says)
            return
        self._there()
        self._back()
        self._unique()
        self._well_defined()
        unique = f"(fun this that => {second}'unique ({decode} this) ({decode} that))"
        head = f"@by_values point {systems} {second}'values same_{first} {self._same}"
        lemmas = f"{second}'there", f"{second}'back", unique, f"{second}'same"
        script.prove(self.name, statement, use(head, f"{second}'encode", decode, *lemmas))

    def _there(self) -> None:
        """Define `encode`, and prove that it maps the first system's solutions to the second's.

        The lemma also says that decoding gives the solution back.
        """
        pair, second, definitions = self._pair, self._second, self._definitions
        functions = {name: f"{definitions.names.of(name)}'of" for name in pair.values}
        heads = {name: f"{function} this" for name, function in functions.items()}
        printer = definitions.at(heads)
        for name, value in pair.values.items():
            head = f"{functions[name]} (this : point)"
            self._script.add(definitions.function(head, value, printer))
        self._script.add(definitions.changed(f"{second}'encode", heads))
        argument = pair.forward()
        count = len(argument.steps) - len(pair.shifts)
        returns = dict(zip(pair.shifts, argument.steps[count:], strict=True))
        same: list[Proof] = []
        for name, family in pair.first.variables.items():
            own = binders(family.elements)
            back = use("eq_sym", use(returns[name].name, *own)) if name in returns else None
            same.append(Function(own, back or use("eq_refl")))
        encoded = f"({second}'encode this)"
        self._script.on_points(
            f"{second}'there",
            [solves(self._first, pair.first)],
            f"{second} {encoded} /\\ same_{self._first} ({self._decode} {encoded}) this",
            argument,
            conjunction([_all(argument.steps[:count]), conjunction(same)]),
            printer,
        )

    def _back(self) -> None:
        """Write the Coq lemma that each solution of the second system decodes to one of the first.

        It also says that each added variable has the value that `encode` would give it.
        """
        pair, second, definitions = self._pair, self._second, self._definitions
        equations = (equation(pair.added[name], value) for name, value in pair.values.items())
        self._script.add(definitions.statements(f"{second}'values (this : point)", equations))
        argument, found = pair.backward()
        values = _all(found[name] for name in pair.values)
        self._script.on_points(
            f"{second}'back",
            [solves(second, pair.second)],
            f"{second}'values ({self._decode} this) /\\ {self._first} ({self._decode} this)",
            argument,
            conjunction([values, _all(argument.steps[len(found) :])]),
            definitions.at({n: f"@{definitions.names.of(n)} (decode this)" for n in pair.shifts}),
        )

    def _agreeing(self, same: str, system: LogicalSpec) -> tuple[Argument, Agreement, Premise]:
        """Set up a proof that assumes two solutions to be equal on the variables of `system`.

        `same` is the Coq predicate that says so. Returns an empty list of proof steps, an
        `Agreement` that proves terms equal in both solutions, and the assumption as a premise.
        """
        argument = Argument(self._script.setting, variables=self._pair.variables)
        agreement = Agreement(argument, self._script.lemmas, self._pair.variables)
        names = numbered("same", system.variables)
        agreement.known = dict(zip(system.variables, names, strict=True))
        return argument, agreement, Premise(f"{same} this that", names)

    def _unique(self) -> None:
        """Write the Coq lemma that the first system's variables determine those of the second.

        Two assignments that agree on the former agree on the latter, if in both each added variable
        has the value that `encode` would give it.
        """
        pair, second = self._pair, self._second
        argument, agreement, given = self._agreeing(f"same_{self._first}", pair.first)
        mine, theirs = numbered("mine", pair.values), numbered("theirs", pair.values)
        for (name, value), here, there in zip(pair.values.items(), mine, theirs, strict=True):
            elements = pair.added[name].elements
            context, own = Context().within(elements)[0], binders(elements)
            alike = agreement.on(value.at(*context.indices), context)
            rest = use("eq_trans", alike, use("eq_sym", use(there, *own)))
            proof = Function(own, use("eq_trans", use(here, *own), rest))
            says = elements.saying(relate(elements.body, "=", agreement.other(elements.body)))
            agreement.known[name] = argument.record(says, proof, f"`{name}` is the same").name
        values = Premise(f"{second}'values this", mine), Premise(f"{second}'values that", theirs)
        every = conjunction([use(agreement.known[name]) for name in pair.second.variables])
        conclusion = f"{self._same} this that"
        self._script.on_points(f"{second}'unique", [*values, given], conclusion, argument, every)

    def _well_defined(self) -> None:
        """Write the Coq lemma that equal solutions of the second system decode to equal ones of the
        first."""
        pair, decode = self._pair, self._decode
        argument, agreement, given = self._agreeing(self._same, pair.second)
        proofs: list[Proof] = []
        for name, family in pair.first.variables.items():
            context, opened = Context().within(family.elements)
            value = pair.shifts[name].at(*context.indices) if name in pair.shifts else opened.body
            proofs.append(Function(binders(family.elements), agreement.on(value, context)))
        name = f"{self._second}'same"
        conclusion = f"same_{self._first} ({decode} this) ({decode} that)"
        self._script.on_points(name, [given], conclusion, argument, conjunction(proofs))


def agreement_is_transitive(script: Script, spec: LogicalSpec) -> None:
    """Write the Coq lemma `same'chain`, that `same_spec` is transitive."""
    each = [binders(family.elements) for family in spec.variables.values()]
    first, second = numbered("first", each), numbered("second", each)
    proofs = [
        Function(own, use("eq_trans", use(a, *own), use(b, *own)))
        for own, a, b in zip(each, first, second, strict=True)
    ]
    statement = "forall u' v' w', same_spec u' v' -> same_spec v' w' -> same_spec u' w'"
    introduced = f"intros u' v' w' {pattern(first)} {pattern(second)}. "
    script.prove("same'chain", statement, conjunction(proofs), introduced)
