"""Writes a proof as a term of Coq.

Each piece of linear arithmetic becomes a lemma on plain variables, and is applied to the atoms.
"""

from typing import Any

from ilpc.proof import terms as tm
from ilpc.proof.coq.cases import by_cases
from ilpc.proof.coq.printing import ATOM, FUNCTIONS, OR, CoqNames, CoqPrinter
from ilpc.proof.normal_form import NormalForm, TermClass, steps_of
from ilpc.proof.proofs import Application, Arithmetic, Function, Proof, use
from ilpc.proof.search.functions import congruence
from ilpc.proof.terms import Term, make


class Lemmas:
    """The small lemmas that the proofs need, each stated once, before its first use."""

    def __init__(self, names: CoqNames) -> None:
        """Start an empty collection of auxiliary Coq lemmas. `names` spells their identifiers."""
        self._names = names
        self._known: dict[str, str] = {}
        self._unwritten: list[str] = []
        # Of the longest number that `lia` must compute with.
        self.most_bits = 0

    def new_ones(self) -> list[str]:
        """The text of the lemmas that were added since the last call."""
        fresh, self._unwritten = self._unwritten, []
        return fresh

    def named(self, statement: str, tactic: str) -> str:
        """The name of the lemma with this statement. A new one is added, proved by `tactic`."""
        if statement not in self._known:
            name = self._known[statement] = f"by'{len(self._known)}"
            self._unwritten.append(f"Lemma {name} : {statement}.\nProof. {tactic}. Qed.")
        return self._known[statement]

    def write(self, part: Any, printer: CoqPrinter) -> str:
        """The Coq text of a proof, or of anything that a lemma is applied to."""
        if isinstance(part, str):
            return part
        if isinstance(part, Term):
            return printer.show(part, ATOM)
        if isinstance(part, Function):
            if not part.names:
                return self.write(part.body, printer)
            if isinstance(part.body, Term):
                return printer.function(part.names, part.body)
            return f"(fun {printer.indices(part.names)} => {self.write(part.body, printer)})"
        if isinstance(part, Arithmetic):
            return self.write(self._applied(part), printer)
        head, args = part.head, [self.write(each, printer) for each in part.args]
        if head == "[]":
            return f"[{'; '.join(args)}]"
        if head in ("conj", "Forall"):
            link = "conj" if head == "conj" else "Forall_cons _"
            *items, last = args if head == "conj" else [*args, "(Forall_nil _)"]
            return "".join(f"({link} {each} " for each in items) + last + ")" * len(items)
        return f"({' '.join((head, *args)).lstrip()})" if args or " " in head else head

    def _applied(self, step: Arithmetic) -> Application:
        """A Coq proof of a linear arithmetic step, as the application of an auxiliary lemma.

        The lemma, which is added if it is new, has a plain variable for each subterm such as `x[i]`
        or `2^n`. It is applied to those subterms and to the proofs of the facts that the step
        needs.
        """
        facts, atoms = step.needed(), _Atoms(self._names, step.normal_form)
        formulas = [atoms.printer.show(fact.formula, OR) for fact in facts]
        formulas.append(atoms.printer.show(step.goal))
        equations = [each for each, _ in atoms.equations]
        statement, opening = " -> ".join((*equations, *formulas)), ""
        if atoms.variables:
            variables = " ".join(atoms.variables.values())
            statement = f"forall {variables} : Z, {statement}"
            opening = f"intros {variables}{' ->' * len(equations)}; "
        if statement not in self._known:
            tactic = by_cases(step.normal_form, [fact.formula for fact in facts], step.goal)
            self.named(statement, opening + tactic)
            literals = step.normal_form.reading(step.goal).literals
            sizes = (int(c).bit_length() for each in literals for _, c in each.difference.key)
            self.most_bits = max([self.most_bits, *sizes])
        proofs = (*(each for _, each in atoms.equations), *(fact.proof for fact in facts))
        return Application(self._known[statement], (*atoms.variables, *proofs))


class _Atoms:
    """Gives each atom a variable, and an equation if it is another one written differently."""

    def __init__(self, names: CoqNames, normal_form: NormalForm) -> None:
        """Set up a Coq printer that writes subterms such as `x[i]` or `2^n` as plain variables.

        As it prints, it collects those `variables`, and the `equations` between the ones that are
        equal.
        """
        self.printer, self._normal_form = CoqPrinter(names, atom=self._written), normal_form
        self.variables: dict[Term, str] = {}
        self.equations: list[tuple[str, Proof]] = []
        self._first: dict[TermClass, Term] = {}

    def _written(self, term: Term) -> str | Term | None:
        """The variable name that stands for a subterm such as `x[i]` or `2^n` in a Coq lemma.

        A term that simplifies may give the simpler term, and None means to print it as it is. If a
        new variable stands for a known term in another spelling, their equation is recorded.
        """
        if term in self.variables:
            return self.variables[term]
        node = self._normal_form.node(term)
        if node.simplified is None:
            plainer = self._first.setdefault(node, term)
        elif term.op == "call":
            return self._normal_form.simplified(term, node.operands)
        elif term.op == "sum":
            plainer = steps_of(term)
        else:
            known = zip(term.args, (each.whole_number for each in node.operands), strict=True)
            plainer = make(term.op, *(a if n is None else tm.as_a_term(n) for a, n in known))
            if plainer is term:
                return None if term.op == "power" else node.simplified
        variable = self.variables[term] = f"a'{len(self.variables)}"
        if plainer is not term:
            equation = f"{variable} = {self.printer.show(plainer)}"
            self.equations.append((equation, self._same(term, plainer)))
        return variable

    def _same(self, term: Term, other: Term) -> Proof:
        """A proof that `term` equals `other`, which differs only in how its operands are written.

        For a sum of ones, `other` may be its number of steps.
        """
        by_algebra = self._by_algebra
        if term.op == "if":
            (p, a, b), (q, c, d) = term.args, other.args
            return use("same_if", p, q, a, c, b, d, *map(by_algebra, term.args, other.args))
        if term.op in tm.FOLDS:
            step = tm.index(tm.unused("j'0", term.free | other.free))
            if other.op == "max":
                is_one = Function((step.name,), by_algebra(tm.body_at(term, step), tm.ONE))
                return use("sum_count", *term.args[:2], Function(term.name, term.args[2]), is_one)
            bodies = by_algebra(tm.body_at(term, step), tm.body_at(other, step))
            mine, theirs = tm.ends_of(term), tm.ends_of(other)
            sides = mine[0], theirs[0], mine[1], theirs[1]
            functions = (Function(each.name, each.args[-1]) for each in (term, other))
            proofs = (*map(by_algebra, mine, theirs), Function((step.name,), bodies))
            return use(f"same_{FUNCTIONS[term.op]}", *sides, *functions, *proofs)
        pairs = enumerate(zip(term.args, other.args, strict=True))
        differing = {at: theirs for at, (mine, theirs) in pairs if mine is not theirs}
        equal = (by_algebra(term.args[at], theirs) for at, theirs in differing.items())
        return use("", congruence(term, differing).proof, *equal)

    def _by_algebra(self, mine: Term, theirs: Term) -> Proof:
        """A proof by arithmetic alone that two terms are equal, or two formulas equivalent."""
        op = "iff" if mine.op in tm.FORMULAS else "="
        return Arithmetic(make(op, mine, theirs), list, self._normal_form)
