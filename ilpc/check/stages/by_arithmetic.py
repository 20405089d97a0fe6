"""Proves the slack pass and the aggregation by exact arithmetic on their rows, with no solver."""

from collections import deque
from collections.abc import Container, Mapping, Sequence

from ilpc.check.stages.one_pass import OnePass, witness
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import INFINITY, Bound, Exact, Extended
from ilpc.engine.narrowing import range_of
from ilpc.engine.terms import GroundTerm, Problem, combination, variable


def _rows(problem: Problem) -> list[tuple[GroundTerm, str]]:
    """Each row as a term and its relation to 0. A row without columns is 0 = 0 or 1 = 0."""
    found = [(each.formula, each.formula.only_operation) for each in paced(problem.requirements)]
    return [
        (c.operands[0], c.data) if c else (GroundTerm(1 - f.constant), "=") for f, c in paced(found)
    ]


def _shifted(term: GroundTerm, shifts: Sequence[int]) -> GroundTerm:
    """Rewrite a linear term in x as the equal term in the shifted columns x' = x − shift."""
    return GroundTerm(term.value(shifts), term.variables)


def _same_goal(one_pass: OnePass) -> bool:
    """Whether the pass keeps the objective and its sense, but for the shifts."""
    before, after = one_pass.before, one_pass.after
    moved = _shifted(before.goal, one_pass.shifts) if before.goal else None
    return moved == after.goal and before.maximize == after.maximize


def _value_from_row(one_pass: OnePass, column: int, row: GroundTerm) -> GroundTerm | None:
    """Solve the equation `row = 0` for `column`, as a term over earlier columns.

    None unless the column's coefficient is ±1, and the result is the formula that the compiler gave
    for its value.
    """
    sign = row.variables.get(column, 0)
    value = combination([(-sign, row), (1, variable(column))])
    is_defined = abs(sign) == 1 and max(value.variables, default=-1) < column
    return value if is_defined and witness(one_pass.recipes[column]) == value else None


def _greatest(
    linear: GroundTerm, one_pass: OnePass, sums_to_one: Container[frozenset[int]]
) -> Extended:
    """An upper bound of a linear term, within the columns' bounds after the pass.

    Of a set of one-hot binaries only the largest coefficient counts, if the set is in
    `sums_to_one`: those for which a row says Σ b = 1.
    """
    choices = one_pass.step.model.columns.choices
    parts: list[tuple[Exact, GroundTerm]] = [(1, linear)]
    for binaries in {choices[column] for column in linear.variables if column in choices}:
        if frozenset(binaries) in sums_to_one:
            most = max(linear.variables.get(binary, 0) for binary in binaries)
            parts.append((-most, GroundTerm(-1, dict.fromkeys(binaries, 1))))
    whole = combination(parts) if len(parts) > 1 else linear
    return range_of(whole, one_pass.after.lowers, one_pass.after.uppers)[1]


def slacks_are_exact(one_pass: OnePass) -> bool:
    """Whether arithmetic alone shows that the equality stage is one to one with the linear one.

    Each row must be the earlier row over shifted columns. An inequality must have gained a slack of
    its own, with a large enough upper bound.
    """
    before, after = one_pass.before, one_pass.after
    shifted = [(0, high - low) for low, high in zip(before.lowers, before.uppers, strict=True)]
    if (
        list(one_pass.shifts) != list(before.lowers)
        or shifted != list(zip(after.lowers, after.uppers, strict=True))[: one_pass.kept]
        or len(before.requirements) != len(after.requirements)
    ):
        return False
    slack, rows = one_pass.kept, list(zip(_rows(before), _rows(after), strict=True))
    sums_to_one = {
        frozenset(new.variables)
        for (_, relation), (new, _) in rows
        if relation == "=" and new.constant == -1 and set(new.variables.values()) == {1}
        if max(new.variables) < one_pass.kept
    }
    for (old, relation), (new, new_relation) in paced(rows):
        old = _shifted(old, one_pass.shifts)
        if new_relation != "=":
            return False
        if relation == "=" and new == old:
            continue
        gap = _value_from_row(one_pass, slack, new) if slack < len(after.names) else None
        if gap is None or after.lowers[slack] != 0:
            return False
        both_false = old == GroundTerm(1) and gap.is_constant and gap.constant < 0
        is_its_gap = relation != "=" and gap == combination([(1 if relation == ">=" else -1, old)])
        is_its_gap |= old == GroundTerm() and gap.is_constant and gap.constant >= 0
        has_room = _greatest(gap, one_pass, sums_to_one) <= after.uppers[slack]
        if not both_false and not (is_its_gap and has_room):
            return False
        slack += 1
    return slack == len(after.names) and _same_goal(one_pass)


def digits_are_exact(one_pass: OnePass) -> bool:
    """Whether the knapsack stage's digits plainly have the equality stage's solutions.

    They must be the earlier rows, then rows that each fill a new column that is never negative, and
    together they must imply every earlier upper bound.
    """
    before, after = one_pass.before, one_pass.after
    old, new = _rows(before), _rows(after)
    if (
        any(one_pass.shifts) or any(before.lowers) or any(after.lowers)
        or any(relation != "=" for _, relation in old + new)
        or any(upper is not INFINITY for upper in after.uppers)
        or len(new) - len(old) != len(after.names) - one_pass.kept
    ):  # fmt: skip
        return False
    for (earlier, _), (later, _) in paced(zip(old, new, strict=False)):
        if later not in (earlier, combination([(-1, earlier)])):
            return False
    values: dict[int, GroundTerm] = {}
    for column, (row, _) in paced(enumerate(new[len(old) :], one_pass.kept)):
        value = _value_from_row(one_pass, column, row)
        if value is None:
            return False
        values[column] = value.substituted(lambda index: values.get(index) or variable(index))
        if range_of(values[column], before.lowers, before.uppers)[0] < 0:
            return False
    if not _same_goal(one_pass):
        return False
    return len(bounded_columns([row for row, _ in new[:-1]], before.uppers)) == len(before.uppers)


def bounded_columns(equations: Sequence[GroundTerm], uppers: Sequence[Bound]) -> set[int]:
    """The columns that the equations keep to their bounds, over the non-negative integers."""
    known: dict[int, Bound] = {}
    rows_of: dict[int, list[int]] = {}
    for number, equation in paced(enumerate(equations)):
        for column in equation.variables:
            rows_of.setdefault(column, []).append(number)
    queue = deque(range(len(equations)))
    queued = set(queue)
    while queue:
        tick()
        number = queue.popleft()
        queued.remove(number)
        for column in _columns_bounded_by(equations[number], known, uppers):
            known[column] = uppers[column]
            woken = [other for other in rows_of[column] if other not in queued]
            queue += woken
            queued.update(woken)
    return set(known)


def _columns_bounded_by(
    equation: GroundTerm, known: Mapping[int, Bound], uppers: Sequence[Bound]
) -> set[int]:
    """The columns whose upper bound in `uppers` follows from `equation = 0`.

    All columns are taken to be non-negative integers. Those in `known` have the upper bounds given
    there, and are left out of the result.
    """
    found = set()
    for sign in (1, -1):
        terms = {column: sign * scale for column, scale in equation.variables.items()}
        room: Extended = -sign * equation.constant
        room += sum(-a * known.get(column, INFINITY) for column, a in terms.items() if a < 0)
        for column, scale in terms.items():
            is_open = scale > 0 and column < len(uppers) and column not in known
            if is_open and room < scale * (uppers[column] + 1):
                found.add(column)
    return found
