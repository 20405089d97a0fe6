"""One pass as the checker sees it, and two ways to judge it as a whole."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ilpc.check.report import Finding
from ilpc.compiler.model.solution_maps import Recipe, Step, recipes
from ilpc.dsl.base import numbers
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.meter import paced, tick
from ilpc.engine import smt
from ilpc.engine.search import listed
from ilpc.engine.smt_parts import joined
from ilpc.engine.smt_text import Translator
from ilpc.engine.terms import GroundTerm, Problem, compare, operation, variable
from ilpc.solve.problems import named


def witness(recipe: Recipe) -> GroundTerm:
    """The formula for an added column's value, its witness, from the compiler's recipe for it.

    The checker does not trust it, and takes it only as a hint of what to prove.
    """
    parts = [GroundTerm(operand.constant, operand.terms) for operand in recipe.operands]
    match recipe.operation:
        case "value":
            return parts[0]
        case "product":
            return operation("times", *parts)
        case "all":
            return operation("and", *(compare(part, "<=", GroundTerm()) for part in parts))
        case "bit":
            weight = GroundTerm(numbers.power(2, recipe.operands[1].constant))
            return operation("mod", operation("div", parts[0], weight), GroundTerm(2))
    return operation(recipe.operation, *parts)


@dataclass(frozen=True)
class OnePass:
    """One pass of the compiler, as the problems `before` and `after` it.

    `after` starts with the columns of `before`, each less its shift.
    """

    before: Problem
    after: Problem
    shifts: Sequence[int]
    step: Step

    @property
    def kept(self) -> int:
        """The number of columns that come from the earlier stage. The added ones follow."""
        return len(self.before.names)

    @made_once
    def recipes(self) -> dict[int, Recipe]:
        """For each added column, how the pass says that its value is computed."""
        return dict(enumerate(recipes(self.step.model.columns, self.kept), self.kept))

    @made_once
    def variables_under(self) -> list[frozenset[int]]:
        """For each column, the columns of the earlier stage that its value is computed from."""
        found = [frozenset([index]) for index in range(self.kept)]
        for recipe in paced(self.recipes.values()):
            used = {found[at] for each in recipe.operands for at in each.terms if at < len(found)}
            found.append(used.pop() if len(used) == 1 else frozenset().union(*used))
        return found

    def at_witnesses(self, term: GroundTerm) -> Callable[[dict[int, int]], numbers.Exact]:
        """A function that evaluates `term` from the values of the earlier stage's columns alone.

        It computes each column that the pass added by the compiler's formula for it.
        """
        hints: dict[int, GroundTerm] = {}
        pending = list(term.mentioned())
        while pending:
            if (column := pending.pop()) >= self.kept and column not in hints:
                hints[column] = witness(self.recipes[column])
                pending += hints[column].mentioned()
        in_order = sorted(hints.items())

        def value(values: dict[int, int]) -> numbers.Exact:
            """Compute the term's added columns, store them in `values`, and evaluate the term."""
            for column, hint in in_order:
                values[column] = numbers.known_whole(hint.value(values))
            return term.value(values)

        return value

    def is_witnessed(self, column: int) -> GroundTerm:
        """The formula that an added column equals the value that the compiler's recipe gives it."""
        return compare(variable(column), "=", witness(self.recipes[column]))

    def are_binary(self, columns: Sequence[int]) -> bool:
        return all((self.after.lowers[at], self.after.uppers[at]) == (0, 1) for at in columns)

    def is_in_bounds(self, column: int) -> GroundTerm:
        """The formula that a column lies within its bounds."""
        return operation("and", *self.after.bounds_of(column))

    def project(self, point: Sequence[int]) -> list[int]:
        """Map a point of the later stage back to the earlier one."""
        return [value + shift for value, shift in zip(point, self.shifts, strict=False)]

    def lost(self, step: str, earlier: Sequence[int]) -> Finding:
        """The refutation that the solution `earlier` has no counterpart after the pass."""
        broken = self.after.broken_by(self.step.extend(earlier))
        reason = f": its image breaks {broken.label}" if broken else ""
        values = named(self.before.names, earlier)
        return Finding(step, "refuted", f"a solution is lost{reason}", values)

    def fault_at(self, step: str, point: Sequence[int]) -> Finding | None:
        """A refutation if this solution of `after` is not the image of one of `before`; else None.

        Another value of the objective is a refutation too.
        """
        earlier, fault = self.project(point), None
        if broken := self.before.broken_by(earlier):
            fault = f"a solution is gained: it breaks {broken.label}"
        elif (image := self.step.extend(earlier)) != list(point):
            column = next(at for at, value in enumerate(image) if value != point[at])
            values = " and ".join(numbers.brief(each[column]) for each in (image, point))
            is_second = self.after.broken_by(image) is None
            what = "is not unique: it can be" if is_second else "is mapped wrongly: compare"
            fault = f"{self.after.names[column]} {what} {values}"
        elif _goal(self.before).value(earlier) != _goal(self.after).value(point):
            fault = "the objective has another value"
        return Finding(step, "refuted", fault, named(self.before.names, earlier)) if fault else None


def _goal(problem: Problem) -> GroundTerm:
    """The problem's objective as a term to minimize."""
    goal = problem.goal or GroundTerm()
    return operation("times", GroundTerm(-1), goal) if problem.maximize else goal


def check_by_listing(
    step: str, one_pass: OnePass, before: list[list[int]] | None, most: int
) -> Finding | None:
    """Judge a pass by comparing the full lists of solutions before and after it.

    None if either is not listed: `before` is None, or `most` solutions are not all of those after.
    """
    if before is None or (after := listed(one_pass.after, most)) is None:
        return None
    for point in paced(after):
        if finding := one_pass.fault_at(step, point):
            return finding
    reached = {tuple(one_pass.project(point)) for point in after}
    for earlier in before:
        if tuple(earlier) not in reached:
            return one_pass.lost(step, earlier)
    return Finding(step, "proved", f"listed both sides in full: {counted(len(before), 'solution')}")


def check_with_z3(step: str, one_pass: OnePass) -> Finding:
    """Judge a pass by asking z3, of all rows at once, for a solution that is gained or lost.

    Nothing is left out of the question, so z3's answer is a real counterexample.
    """
    tick(f"{step}: asking z3 about the whole system")
    before, after = one_pass.before, one_pass.after
    ends = zip(before.lowers, before.uppers, one_pass.shifts, strict=True)
    ranges = [(low - by, high - by) for low, high, by in ends]
    lows = map(min, after.lowers, (low for low, _ in ranges))
    highs = map(max, after.uppers, (high for _, high in ranges))
    # A helper is outside its bounds only after an earlier fault, which an answer then shows.
    kept = one_pass.kept
    translator = Translator([*lows, *after.lowers[kept:]], [*highs, *after.uppers[kept:]])

    def moved(term: GroundTerm) -> GroundTerm:
        """A term of the earlier stage, rewritten over the shifted columns."""
        return term.substituted(lambda index: GroundTerm(one_pass.shifts[index], {index: 1}))

    earlier = [translator.within(index, *own) for index, own in paced(enumerate(ranges))]
    earlier += (translator.formula(moved(each.formula)) for each in before.requirements)
    later = smt.assertions(after, translator)
    hints = [translator.formula(one_pass.is_witnessed(column)) for column in one_pass.recipes]
    same_goal = translator.formula(compare(moved(_goal(before)), "=", _goal(after)))
    gained = [*later, f"(not {joined('and', [*earlier, *hints, same_goal])})"]
    lost = [*earlier, *hints, f"(not {joined('and', later)})"]
    for question in (gained, lost):
        if (answer := smt.ask(translator, question)) is not None:
            point = [answer[index] for index in range(len(after.names))]
            if question is lost:
                return one_pass.lost(step, one_pass.project(point))
            if finding := one_pass.fault_at(step, point):
                return finding
            raise smt.Unknown("z3's counterexample does not hold up")
    return Finding(step, "proved", "z3, on the whole system at once")
