"""Proves in Coq that the digits' rows hold exactly if the one knapsack row does.

The library has the lemma in pieces. They are put together here along the loops of the row.
"""

from collections.abc import Iterator, Sequence
from functools import partial, reduce

from ilpc.proof import terms as tm
from ilpc.proof.argument import Argument
from ilpc.proof.coq.digit_rows import DigitLayout, LemmaNumbers
from ilpc.proof.coq.digit_sizes import DigitSizes, NotLinear
from ilpc.proof.coq.loops import Loop, added_up, at_the_first, total
from ilpc.proof.coq.printing import AND
from ilpc.proof.coq.script import Premise, Script, from_nested, numbered, pattern, solves, to_nested
from ilpc.proof.proofs import Function, Hypothesis, Proof, conjunction, use
from ilpc.proof.reading.system import LogicalSpec, SpecLine
from ilpc.proof.search.efforts import IDENTITY, TOTALS
from ilpc.proof.search.state import Context
from ilpc.proof.terms import ZERO, IndexedValue, IndexRange, Proposition, Term, make, relate

_STATEMENT = "forall this, digit_rows this <-> knapsack this"
_IN_ORDER = "the digits are in order"


def prove_aggregation(
    script: Script, digits: LogicalSpec, knapsack: LogicalSpec, layout: DigitLayout, equations: int
) -> None:
    """Write the Coq lemma that the knapsack row holds exactly if all the equations in it hold.

    It is named `digit_rows'knapsack`, and `digits` has those equations as rows. The first
    `equations` of them are the equality stage's. The rest bound the columns, and the last fixes
    their total.
    """
    _columns_fit(script, digits.constraints[equations:-1], layout.numbers.capacity)
    try:
        _by_the_lemma(script, digits, knapsack, layout, equations)
    except NotLinear:
        script.suppose("digit_rows'knapsack", _STATEMENT, "no digit carries")
    else:
        _both_ways(script, digits, knapsack)


def _columns_fit(script: Script, bounds: Sequence[SpecLine], capacity: Term) -> None:
    """Write the lemma that the columns' upper bounds add up to at most `capacity`, and assume it.

    Later arguments need that, for the column that fills the top digit to have a value.
    """
    uppers = added_up([total(own.steps, own.body.args[1]) for own, *_ in bounds])
    argument, fits = Argument(script.setting), Proposition((), (), relate(uppers, "<=", capacity))
    step = argument.show(fits, "the columns fit into the top digit", effort=TOTALS)
    script.on_parameters(argument)
    script.setting.hypotheses.append(Hypothesis(step.name, fits, capacity))


def _by_the_lemma(
    script: Script, digits: LogicalSpec, knapsack: LogicalSpec, layout: DigitLayout, equations: int
) -> None:
    """Write the Coq lemma that the knapsack row holds exactly if each row of `digits` does.

    The lemma, `knapsack'digits`, assumes that the columns are within their ranges, and applies the
    library's aggregation lemma. Raises `NotLinear` if a row is not written as coefficients times
    columns.
    """
    argument = Argument(script.setting, variables=knapsack.variables)
    sizes, (capacity, _, base) = DigitSizes(argument, knapsack.variables), layout.numbers
    *lower, top = (line.statement for line in digits.constraints)
    loops, row = list(map(Loop, lower)), knapsack.constraints[-1].statement.body
    places = [p.at(*loop.context.indices) for p, loop in zip(layout.places, loops, strict=False)]
    last = layout.places[-1].at()
    starts = [ZERO, *map(at_the_first, (loop.steps for loop in loops[1:]), places[1:]), last]
    names, digit_facts = numbered("digit", loops), []
    for at, (loop, place) in enumerate(zip(loops, places, strict=True)):
        small = (sizes.of_an_equation if at < equations else sizes.of_a_bound)(loop)
        digit_facts.append(_in_order(argument, loop, base, place, small, starts[at : at + 2]))
    sizes.add_the_filler()

    def side(which: int) -> Term:
        """The sum of all digits' left (0) or right (1) sides, each times its power of the base."""
        each = (
            make("power", base, p) * own.body.args[which]
            for p, own in zip(places, loops, strict=True)
        )
        parts = map(total, (loop.steps for loop in loops), each)
        return tm.joined("add", [*parts, make("power", base, last) * top.body.args[which]])

    need = partial(argument.need, context=Context(), effort=IDENTITY)
    is_the_row = relate(row.args[0] - row.args[1], "=", side(0) - side(1))
    is_all = relate(top.body.args[0], "=", added_up(sizes.columns.terms))
    adds_up = need(is_all, says=f"{capacity.name} is the total of all columns")
    every = reduce(partial(use, "digits_both"), map(use, names))
    lemma = use("aggregation", top.body.args[0], "base'", adds_up, every)
    proof = use("same_row", need(is_the_row, says="the row is the sum of its digits"), lemma)
    facts = [*sizes.facts, *zip(names, digit_facts, strict=True)]
    tactics = list(_tactics(script, sizes, layout.numbers, facts))
    show, ranges = script.definitions.at().show, (f.range for f in knapsack.variables.values())
    script.add(script.definitions.statements("knapsack'ranges (this : point)", ranges))
    rows = "(" * len(lower) + " /\\ ".join(f"{show(each.nested, AND - 1)})" for each in lower)
    given = Premise("knapsack'ranges this", solves("", knapsack).parts[:-1])
    conclusion = f"({show(row)} <-> {rows} /\\ {show(top.body)})"
    script.on_points("knapsack'digits", [given], conclusion, argument, proof, tactics=tactics)


def _tactics(
    script: Script, sizes: DigitSizes, numbers: LemmaNumbers, facts: Sequence[tuple[str, Proof]]
) -> Iterator[str]:
    """Yield the opening Coq tactics of the proof that no digit of the knapsack row carries.

    They define the lists of terms in `sizes`, assert that the radix is large enough for their
    totals (`is_a_base`), and add each (name, proof) of `facts` as a hypothesis.
    """
    show = script.definitions.at().show
    for parts in sizes.parts:
        signs = script.write(use("Forall", *parts.signs))
        yield f"pose ({parts.name} := [{'; '.join(map(show, parts.terms))}] : list Z)."
        yield f"assert ({parts.name}'signs : Forall (Z.le 0) {parts.name}) by exact {signs}."
    stated = " ".join((*map(show, numbers[::-1]), *(parts.total for parts in sizes.parts[1:])))
    yield f"assert (base' : is_a_base {stated}) by exact {script.write(sizes.is_a_base(numbers))}."
    yield from (f"pose proof {script.write(proof)} as {name}." for name, proof in facts)


def _both_ways(script: Script, digits: LogicalSpec, knapsack: LogicalSpec) -> None:
    """Write the Coq lemma that the systems `digits` and `knapsack` have the same solutions.

    It is named `digit_rows'knapsack`, and only regroups the conjunctions of `knapsack'digits`,
    which has the rows nested to the left, and their indices bound in turn.
    """
    names = solves("", digits).parts
    ranges, (*rows, top) = names[: len(digits.variables)], names[len(digits.variables) :]
    statements = [line.statement for line in digits.constraints[:-1]]
    lemma = use("knapsack'digits this", conjunction(list(map(use, ranges))))
    nested = (script.write(each) for each in map(to_nested, rows, statements))
    joined = "(conj " * len(rows) + next(nested) + "".join(f" {e})" for e in (*nested, top))
    there = conjunction([*map(use, ranges), use("proj2", lemma, joined)])
    back = conjunction([*map(use, ranges), *map(from_nested, rows, statements), use(top)])
    apart = "[" * len(rows) + rows[0] + "".join(f" {name}]" for name in (*rows[1:], top))
    script.add(
        f"Lemma digit_rows'knapsack : {_STATEMENT}.",
        "Proof.",
        f"intros this. split; [intros {pattern(names)} | intros {pattern([*ranges, 'given'])}].",
        f"- exact {script.write(there)}.",
        f"- destruct {script.write(use('proj1', lemma, 'given'))} as {apart}.",
        f"  exact {script.write(back)}.",
        "Qed.",
    )


def _in_order(
    argument: Argument, loop: Loop, base: Term, place: Term, small: Proof, span: Sequence[Term]
) -> Proof:
    """A Coq proof that the equations of `loop` get rising digit positions in the knapsack row.

    Each is weighted by `base ^ place`, with `span[0] <= place < span[1]`. `small` proves that none
    can carry into the next digit.
    """
    sides = [make("power", base, place) * side for side in loop.body.args]

    def between(first: Term, last: Term, depth: int = 0) -> Proof:
        """A Coq proof that the equations take rising digit positions from `first` to below `last`.

        It covers the loop's clauses from number `depth` on, with the outer indices fixed.
        """
        need = partial(argument.need, context=loop.before(depth), says=_IN_ORDER)
        if depth == len(loop.steps):
            is_placed = need(make("and", relate(first, "<=", place), relate(place, "<", last)))
            return use("digits_one", place, *loop.body.args, first, last, small, is_placed)
        step, rest = loop.steps[depth], loop.steps[depth + 1 :]
        stated = *(total(rest, side) for side in sides), loop.holds_from(depth + 1)
        is_ordered = need(relate(first, "<=", last))
        if not isinstance(step, IndexRange):
            inner = loop.under(depth, between(first, last, depth + 1))
            return use("digits_when", step, *stated, first, last, inner, is_ordered)
        k, start = tm.index(step.name), IndexedValue((step.name,), at_the_first(rest, place))
        if step.low is step.high:
            # A loop of one step is there to carry a condition, and no place reads its index.
            start = start._replace(value=make("if", relate(k, "<=", step.low), first, last))
        inner = loop.under(depth, between(start.at(k), start.at(k + 1), depth + 1))
        ends = relate(first, "<=", start.at(step.low)), relate(start.at(step.high + 1), "<=", last)
        fits = need(make("implies", relate(step.low, "<=", step.high), make("and", *ends)))
        functions = (Function((step.name,), each) for each in (start.value, *stated))
        bounds = first, last, inner, is_ordered, fits
        return use("digits_each", step.low, step.high, *functions, *bounds)

    return between(span[0], span[1])
