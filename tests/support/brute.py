"""Finds all solutions of a compiled system the plain way."""

import math
from fractions import Fraction

import ilpc
from support import FORMULATIONS, STAGES


def solutions_of(system):
    """Every solution as a dict. A knapsack row is read by its digits."""
    rows = system.digits or system.rows
    if system.digits:
        top = system.digits[-1]
        box = {name: (0, top.rhs // size) for name, size in top.terms.items()}
    else:
        box = {each.name: (each.lower, each.upper) for each in system.variables}
    halves = [
        ({name: sign * a for name, a in row.terms.items()}, sign * row.rhs)
        for row in rows
        for sign in {"<=": [1], ">=": [-1], "=": [1, -1]}[row.sense]
    ]
    mentioning = {name: [] for name in box}
    for number, (terms, _) in enumerate(halves):
        for name in terms:
            mentioning[name].append(number)
    pending = [(box, range(len(halves)))]
    while pending:
        box, start = pending.pop()
        if not _narrow(box, halves, start, mentioning):
            continue
        open_names = [name for name, (low, high) in box.items() if low < high]
        if not open_names:
            point = {name: low for name, (low, _) in box.items()}
            if all(sum(a * point[n] for n, a in terms.items()) <= rhs for terms, rhs in halves):
                yield point
            continue
        name = min(open_names, key=lambda name: box[name][1] - box[name][0])
        low, high = box[name]
        middle = (low + high) // 2
        pending += [
            (box | {name: ends}, mentioning[name]) for ends in ((low, middle), (middle + 1, high))
        ]


def _narrow(box, halves, start, mentioning):
    queue = dict.fromkeys(start)
    for _ in range(50 * len(halves)):
        if not queue:
            break
        number = next(iter(queue))
        terms, room = halves[number]
        for name, a in terms.items():
            room -= a * box[name][a < 0]
        if room < 0:
            return False
        for name, a in terms.items():
            low, high = box[name]
            if low < high and room < abs(a) * (high - low):
                box[name] = (low, low + room // a) if a > 0 else (high - room // -a, high)
                queue |= dict.fromkeys(mentioning[name])
        del queue[number]
    return True


def solutions_of_the_row(row):
    """Every solution of one equation with positive sizes, found without its digits."""
    # Taken in this order, the sizes that are left have a large common divisor, which prunes.
    items, divisors = [], [0]
    while len(items) < len(row.terms):
        others = [item for item in row.terms.items() if item not in items]
        last = max(others, key=lambda item: math.gcd(divisors[0], item[1]) if items else -item[1])
        items.insert(0, last)
        divisors.insert(0, math.gcd(divisors[0], last[1]))

    def fill(place, room):
        if place == len(items):
            yield from [{}] * (room == 0)
        elif room % divisors[place] == 0:
            name, size = items[place]
            for count in range(room // size + 1):
                yield from (rest | {name: count} for rest in fill(place + 1, room - count * size))

    return list(fill(0, row.rhs))


def on_source(system, points):
    """The points restricted to the spec's own variables, sorted, with repeats kept."""
    sources = [each for each in system.variables if each.role == "source"]
    return sorted(tuple(point[each.name] + each.offset for each in sources) for point in points)


def meaning(compiled, stage):
    """The sorted solutions of a stage on the spec's variables, each with its objective value."""
    system = compiled.stage(stage)
    goal = system.objective
    return sorted(
        (
            *on_source(system, [point]),
            goal and goal.constant + sum(a * point[n] for n, a in goal.terms.items()),
        )
        for point in solutions_of(system)
    )


def assert_one_to_one(text, expected, parameters=None, methods=("tight", "paper"), goal=None):
    """Assert that every stage and formulation of the spec has exactly the `expected` solutions.

    They are tuples in the order of declaration. Returns the small formulation, compiled.
    """
    strong = ilpc.compile_string(text, parameters, method=methods[0], formulation="strong")
    for method in methods:
        small = ilpc.compile_string(text, parameters, method=method)
        for stage in STAGES if method == methods[0] else ["knapsack"]:
            assert_solutions(small, stage, expected, goal, (method, text))
    if (strong.linear.rows, strong.linear.variables) != (small.linear.rows, small.linear.variables):
        assert (small.linear.formulation, strong.linear.formulation) == FORMULATIONS, text
        for stage in STAGES:
            assert_solutions(strong, stage, expected, goal, ("strong", text))
    return small


def assert_solutions(compiled, stage, expected, goal, context):
    system = compiled.stage(stage)
    points = list(solutions_of(system))
    assert on_source(system, points) == sorted(expected), (stage, *context)
    for point in points[:2]:
        assert compiled.extend(compiled.project(point, stage), stage) == point
    for point in points if goal else ():
        terms, constant = system.objective.terms, system.objective.constant
        value = constant + sum(a * point[name] for name, a in terms.items())
        assert value == Fraction(goal(*on_source(system, [point]))), (stage, *context)


def added_columns(text, parameters=None):
    """The number of helpers that the spec's linear stage has."""
    system = ilpc.compile_string(text, parameters).linear
    return sum(each.role != "source" for each in system.variables)


def error_of(text, parameters=None, **options):
    """The error message that compiling the text gives. It is a failure if there is none."""
    try:
        ilpc.compile_string(text, parameters, **options)
    except ilpc.IlpcError as failure:
        return str(failure)
    raise AssertionError(f"this compiled: {text}")
