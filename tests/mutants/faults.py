"""Faults to plant, each with the tests nearest to it."""

from typing import NamedTuple


class Fault(NamedTuple):
    name: str
    file: str
    old: str
    new: str
    tests: tuple


_TESTS = {"planted_faults": "stages/", "strong_rows": "stages/", "symbolic_guard": "symbolic/"}


def in_the_checker(name, file, old, new, *tests):
    paths = tuple(f"tests/check/{_TESTS.get(test, '')}test_{test}.py" for test in tests)
    return Fault(name, f"ilpc/{file}.py", old, new, paths)


def with_symbols(name, file, old, new):
    tests = ("tests/compiler/symbolic/test_pitfalls.py",)
    return Fault(name, f"compiler/symbolic/{file}.py", old, new, tests)


def in_a_family(name, file, old, new, test):
    return Fault(
        name, f"compiler/{file}.py", old, new, (f"tests/compiler/symbolic/test_{test}.py",)
    )


def for_all(name, file, old, new, test):
    folder = "proof" if test in ("laws", "reading") else "check/for_all"
    return Fault(name, f"ilpc/proof/{file}.py", old, new, (f"tests/{folder}/test_{test}.py",))


def in_a_reading(name, file, old, new):
    tests = ("tests/engine/test_readings.py",)
    return Fault(name, f"ilpc/engine/operators/{file}.py", old, new, tests)


def with_sets(name, file, old, new, *tests):
    paths = (
        "tests/dsl/test_sets.py",
        "tests/compiler/bounds",
        "tests/compiler/declare",
        "tests/compiler/test_random_look_ups.py",
    )
    return Fault(name, f"{file}.py", old, new, tests or paths)


def in_a_reduction(name, file, old, new):
    tests = tuple(f"tests/reductions/test_{name}.py" for name in ("sources", "uses", "targets"))
    return Fault(name, f"ilpc/{file}.py", old, new, tests)


def on_the_route(name, file, old, new, tests="general_route"):
    tests = (f"tests/reductions/test_{tests}.py",)
    return Fault(f"the route: {name}", f"ilpc/reductions/{file}.py", old, new, tests)


def in_an_operator(name, file, old, new):
    return Fault(name, f"compiler/operators/{file}.py", old, new, ("tests/compiler/operators",))


# fmt: off
FAULTS = [
    in_the_checker("a `pack` block is grounded with its indices reversed", "reductions/totals",
        "self.ground = Ground(spec, pipeline.limits)",
        "self.ground = Ground(spec, pipeline.limits); self.ground.arrays = {name: dict(zip("
        "own, reversed(own.values()))) for name, own in self.ground.arrays.items()}", "pack_lines"),
    in_the_checker("a guess's range is grounded one too wide", "reductions/totals",
        "columns.names[column], low, high)", "columns.names[column], low, high + 1)", "pack_lines"),
    in_a_reduction("a reduction may say yes to a no", "check/reduction",
        "if some_solution(source.problem) is None:", "if False:"),
    in_a_reduction("a reduction may say no to a yes", "check/reduction",
        "(solution := some_solution(source.problem)) is None", "(solution := None) is None"),
    in_a_reduction("a reduction's bins may decode two values", "check/doubtful_packings",
        '">", GroundTerm(1))', '">", GroundTerm(9))'),
    in_a_reduction("a reduction's bin may decode out of range", "check/doubtful_packings",
        "faulty.append(kind)", "pass"),
    in_a_reduction("a reduction's target is never judged", "reductions/reduction",
        "fault := target.judge(instance, written, solution)", "fault := None"),
    in_a_reduction("a reduction's coins need not all be used", "reductions/uses",
        " and sum(share.times for share in shares) == count", ""),
    in_a_reduction("a reduction's last carry is lost", "reductions/uses",
        'yield compare(carry, "=", GroundTerm())', "pass"),
    in_a_reduction("a reduction's primes stop short", "reductions/targets/two_stage",
        "while product <= max(most - low, high):", "while product**2 <= max(most - low, high):"),
    on_the_route("a radix is one too small", "sources/coins",
        "[1 + self._most_failure(row)", "[max(1, self._most_failure(row))"),
    on_the_route("an equation fails only upward", "sources/coins", "max(-low, high)", "abs(high)"),
    on_the_route("the last coin is too large", "sources/coins",
        "upper - sum(powers)", "upper and 1 + sum(powers)"),
    on_the_route("a bound is rounded the wrong way", "sources/as_programs",
        "numbers.ceil(sign * bound", "numbers.floor(sign * bound"),
    on_the_route("a goal out of reach is listed", "general",
        "if not 0 <= goal <= sum(weights):", "if False:"),
    on_the_route("every helper is settled", "settled_totals",
        "if operands <= known:", "if True:", "encode"),
    on_the_route("a nonlinear value is settled", "settled_totals",
        " and not terms[c].operations", "", "encode"),
    on_the_route("an encoded packing is not verified", "sources/encoder",
        "fault := packing_fault(instance, packing)", "fault := None", "encode"),
    in_the_checker("a clique's rows need not follow from the spec", "check/stages/cliques",
        "if not follows_from_the_spec(self._never_both(two)):", "if False:", "strong_rows"),
    in_the_checker("any clique may have equations", "check/stages/cliques",
        "if not is_full and any(", "if False and any(", "strong_rows"),
    in_the_checker("an encoding may leave values out", "check/stages/groups",
        "if not self.follows_from_the_spec(needs):", "if False:", "strong_rows"),
    in_the_checker("the rows of an encoding are not read", "check/stages/encodings",
        "or group.rows != [_sums_to_one(group), total]", "", "strong_rows"),
    in_the_checker("the rows of pairs are not read", "check/stages/encodings",
        " or group.rows != rows:", ":", "strong_rows"),
    in_the_checker("a known fact is taken on trust", "check/stages/known_facts",
        "if not any(prover.follows(", "if False and any(prover.follows(", "strong_rows"),
    in_the_checker("a sum by parts need not cancel", "check/stages/by_parts",
        "return not any(parts.values())", "return True", "planted_faults"),
    in_the_checker("--against ignores the shared variables' bounds", "check/against/projection",
        "bounds + self._connected(helpers)", "self._connected(helpers)", "check", "verdicts"),
    in_the_checker("fixing a variable ignores its bounds", "engine/terms",
        "max(lowers[index], value), min(uppers[index], value)", "value, value", "verdicts"),
    in_the_checker("--against ignores an offset", "check/against/comparison",
        "GroundTerm(own_offset - offset, {own: 1})", "GroundTerm(0, {own: 1})",
        "check", "verdicts"),
    in_the_checker("--against ignores a helper's bounds", "check/against/projection",
        "*part.formulas, *self._bounds(left))", "*part.formulas)", "check", "verdicts"),
    in_the_checker("--against certifies only the lowest digit", "check/against/digits",
        "if row_fault(columns, digits, row, limits) is None:", "if True:", "against_a_row"),
    in_the_checker("the stored row's carry test is off", "check/stored/row_certificate",
        "if gap >= radix * (sizes[name] - error):", "if False:", "verdicts"),
    in_the_checker("the carry test is not strict", "check/stored/row_certificate",
        "if gap >= radix", "if gap > radix", "verdicts"),
    in_the_checker("a right-hand side may reach its radix", "check/stored/row_certificate",
        "and abs(rhs) >= radix:", "and abs(rhs) > radix:", "verdicts"),
    in_the_checker("a size may be 0", "check/stored/row_certificate",
        "if size - error <= 0:", "if size - error < 0:", "verdicts"),
    in_the_checker("leading digits are taken as exact", "check/stored/row_certificate",
        "estimate, error=1)", "estimate, error=0)", "verdicts"),
    in_the_checker("the bins are filled at one guess only", "check/stored/filling",
        "if moved is None:", "if True:", "verdicts"),
    in_the_checker("undecided counts as proved", "check/report",
        '"undecided" if "undecided" in verdicts else "proved"', '"proved"', "check"),
    in_the_checker("a claim is read at its first step only", "check/claims",
        'each in source.ground.instances(claim, "claim"))',
        'each in [*source.ground.instances(claim, "claim")][:1])', "check"),
    in_the_checker("too few solutions meet a claim", "check/claims",
        "if found == claimed:", "if found <= claimed:", "check"),
    in_the_checker("listing misses a lost solution", "check/stages/one_pass",
        "if tuple(earlier) not in reached:", "if False:", "planted_faults"),
    in_the_checker("listing ignores the objective", "check/stages/one_pass",
        "elif _goal(self.before).value(earlier) != _goal(self.after).value(point):", "elif False:",
        "planted_faults"),
    in_the_checker("the proof by pieces ignores the objective", "check/stages/by_pieces",
        " or not self._has_the_same_goal():", ":", "planted_faults"),
    in_the_checker("the proof by pieces lets a helper float", "check/stages/by_pieces",
        "is_same and (not hints or follows(hints, given + piece.rows, [], True))", "is_same",
        "planted_faults"),
    in_the_checker("a slack needs no room", "check/stages/by_arithmetic",
        "(is_its_gap and has_room)", "is_its_gap", "planted_faults"),
    in_the_checker("a later pass may change the objective", "check/stages/by_arithmetic",
        "return moved == after.goal and before.maximize == after.maximize", "return True",
        "planted_faults"),
    in_the_checker("the digits imply a bound that is one too high", "check/stages/by_arithmetic",
        "room < scale * (uppers[column] + 1)", "room <= scale * (uppers[column] + 1)",
        "planted_faults"),
    in_the_checker("the guard allows a second solution", "check/symbolic/same_solutions",
        "if len(images) != wanted:", "if bool(images) != wanted:", "symbolic_guard"),
    in_the_checker("the guard stops at the defaults", "check/symbolic/guard",
        "if len(compared) == most:", "if compared:", "symbolic_guard"),
    in_the_checker("the guard takes any bound on a size", "check/symbolic/stated_sizes",
        "if found > stated if", "if False if", "symbolic_guard"),
    in_the_checker("the guard lets `each` give two values", "check/symbolic/stated_instance",
        "if len(pairs) != len(dict(pairs)):", "if False:", "symbolic_guard"),
    in_a_family("a chain's link skips a state", "linearize/rules/series",
        "for k in (0, 1))", "for k in (1, 0))", "gadgets"),
    in_a_family("a symbolic index is not held within its array", "symbolic/look_up",
        "if proved_for_all(low >= first) and", "if True or", "gadgets"),
    in_a_family("a shifted variable's total is not shifted", "symbolic/pack/multiplicities",
        "return value + self.each_bin *", "return value + Poly() *", "reductions"),
    in_a_family("a partner's multiplicity leaves its variable out", "symbolic/pack/instance",
        " - Poly.column(block.columns)", "", "reductions"),
    in_a_family("a symbolic bound is implied though it can be passed by one", "symbolic/partners",
        "+ 1) > room", "+ 1) >= room", "tight_row"),
    in_a_family("a term of unknown sign needs no bound", "symbolic/partners",
        "if not proved_for_all(term.coefficient >= 0)", "if proved_for_all(term.coefficient < 0)",
        "tight_row"),
    in_a_family("a term of a sum rests only on its own step", "symbolic/partners",
        "space.substitute(term.factors[0], by)", "term.factors[0]", "tight_row"),
    in_a_family("an encoded total is not shifted", "symbolic/pack/multiplicities",
        "column, -shift, encoded", "column, Poly(), encoded", "encoded_totals"),
    in_a_family("a coefficient's bits are those of half the digits", "symbolic/sizes",
        "bits = self.of(2 * digits, half,", "bits = self.of(digits / 4, half,", "reductions"),
    with_symbols("a fact loses its loop's scope", "symbolic_columns",
        "        if not space.clauses:\n", "        if True:\n"),
    with_symbols("a fact about part of a table holds for all of it", "symbolic_columns",
        "if is_whole_table and list(", "if list("),
    with_symbols("an exclusion loses its loop's scope", "symbolic_columns",
        "if own == theirs[: len(own)]:", "if True:"),
    with_symbols("a strict assertion with fractions is taken as whole", "algebra/wholeness",
        " and self.is_whole(gap)", ""),
    with_symbols("a default's entries bound a parameter", "symbolic_columns",
        " == len(entries) and not is_open:", " == len(entries):"),
    with_symbols("the bound on floor is weakened", "algebra/signs",
        "(al.Floor, al.Ceil):\n            return reaches(base.args[0])",
        "(al.Floor, al.Ceil):\n            return self.not_negative(base.args[0], depth)"),
    with_symbols("floor is taken as its argument", "algebra/signs",
        "(1 if factor.func is al.Ceil else -1)", "(1 if factor.func is al.Ceil else 0)"),
    with_symbols("a logarithm is as large as its argument", "algebra/signs",
        "reaches(base.args[0] - 1)", "reaches(base.args[0])"),
    with_symbols("a sum is never empty", "algebra/signs",
        "not (least and may_be_zero) and ", ""),
    with_symbols("a minimum is as large as any operand", "algebra/signs",
        "(any if kind is al.Max else all)", "any"),
    with_symbols("an odd power is not negative", "algebra/signs",
        "exponent.is_Integer and exponent % 2 == 0", "exponent.is_Integer and exponent > 1"),
    with_symbols("a remainder has the sign of its dividend", "algebra/signs",
        "base.args[1 if kind is al.Mod else 0]", "base.args[0]"),
    with_symbols("every power is whole", "algebra/wholeness",
        "is_polynomial and all(map(self.not_negative, exponents.values()))", "is_polynomial"),
    with_symbols("a divisor leaves its guard", "algebra/wholeness",
        "if self._needs_no_guard(factor, 1) and self._needs_no_guard(exponent, 0)", "if True"),
    with_symbols("any exponent is greatest at an end", "algebra/wholeness",
        "factor.has(index) or not _is_convex(exponent, index)", "factor.has(index)"),
    with_symbols("a product has the denominator of one factor", "algebra/wholeness",
        'if scale and kind is al.FOLDS["prod"]:', "if False:"),
    with_symbols("a term leaves a sum that may be empty", "algebra/sums",
        "known.is_always_defined(factor) or known.not_negative(count - 1)", "True"),
    with_symbols("a range has no fewer than 0 steps by itself", "algebra/sums",
        "known.extreme(al.Max, count, al.ZERO)", "count"),
    with_symbols("a closed form holds for an empty range", "algebra/sums",
        "is_plain and known.not_negative(count)", "is_plain"),
    with_symbols("a fold takes the index of one inside it", "algebra/normal_form",
        "depth = max(map(_index_depth, parts))", "depth = 0"),
    with_symbols("a parameter that stays low is taken to grow", "algebra/growth",
        " and not self._stays_low(base)", ""),
    with_symbols("an index may hide a name", "naming",
        " and n not in self._taken", ""),
    with_symbols("a negative power is always a quotient", "algebra/trees",
        "known.is_not_0(base) or known.not_negative(-exponent)", "True"),
    in_a_reading("the range of abs leaves out 0", "absolute",
        "max(0, low, -high)", "max(1, low, -high)"),
    in_a_reading("a maximum bounds its operands from below", "extremum",
        "(-INFINITY, wanted[1])", "wanted"),
    in_a_reading("z3 is given SMT-LIB's own div", "division",
        "(div (- a) (- b))", "(div a b)"),
    in_a_reading("any part of a disjunction must hold", "logic",
        "or len(able) == 1", "or able"),
    in_an_operator("the interval of abs is its operand's", "absolute",
        "[operand, negative(operand), Sum(0)]", "[operand, Sum(0)]"),
    in_an_operator("a lone minimum is taken for a maximum", "extremum",
        "(-1, [-operand for operand in operands])", "(1, list(operands))"),
    in_an_operator("the least constant is the greatest", "extremum",
        "_of_all(least,", "_of_all(greatest,"),
    in_an_operator("a remainder is always whole", "division",
        "whole = dividend.whole and divisor.whole", "whole = True"),
    in_an_operator("a remainder stops two short", "division",
        "divisor[1] - step", "divisor[1] - 2 * step"),
    in_an_operator("a remainder keeps its scale", "division",
        "whole_part, rest.over(scale)", "whole_part, rest.over(1 if scale > 0 else -1)"),
    in_an_operator("a table's entries are always whole", "table",
        "indices, False)", "indices, True)"),
    in_an_operator("a power of a fraction is whole", "exponential",
        "base.denominator == 1", "True"),
    in_a_reading("a remainder of fractions stops one short", "division",
        "int(use.has_whole_operands)", "1"),
    in_a_reading("z3 is given a remainder without its scale", "division",
        '1 if name == "div" else below', "1"),
    in_a_reading("a strict comparison of fractions gains a unit", "comparison",
        " and use.has_whole_operands", ""),
    with_sets("a look-up takes one side of an `or`", "compiler/declare/equations",
        "if len(found) == len(cases):", "if found:"),
    with_sets("a look-up drops the last step of a range", "compiler/declare/look_ups",
        "bisect_right(steps, high, key=value)", "bisect_left(steps, high, key=value)"),
    with_sets("the engine's look-up takes one side of an `or`", "ilpc/engine/sieves",
        "if all(cases):", "if any(cases):"),
    with_sets("a guard is read with the wrong sign", "compiler/bounds/guarded_terms",
        "(node.otherwise, False))", "(node.otherwise, True))"),
    with_sets("an undefined guard counts", "compiler/bounds/cautious",
        "    if all(need(box) for need in needs):\n        narrow", "    if True:\n        narrow"),
    with_sets("the checker lets an undefined part decide", "ilpc/engine/partial_terms",
        'operation("and", *pair) for', "pair[1] for"),
    with_sets("a gap in a set is one short", "compiler/linearize/rules/membership",
        "after[0] - 1)", "after[0] - 2)"),
    with_sets("text indexes a table of numbers", "dsl/resolving/kinds",
        "if own != kind and", "if kind and own != kind and", "tests/dsl/test_errors.py"),
    with_sets("two texts share a name in an LP file", "ilpc/formats/common/export_names",
        "return self._texts[member.text]", "return _member_spelling(member.text)",
        "tests/formats/write/test_text_members.py"),
    for_all("for all: a law on fractions is false", "search/laws",
        "inverse_small a : 1 <= a", "inverse_small a : 0 < a", "laws"),
    for_all("for all: a guard on constants is forgotten", "reading/expressions",
        "scope = scope.where(leaves_open(place, read[place]))", "pass", "reading"),
    for_all("for all: a hidden constant is overlooked", "reading/expressions",
        "if any(map(_hides_a_constant, parts)):", "if False:", "reading"),
    for_all("for all: helpers need not be unique", "correspondence",
        "if proof or (is_last and insists):", "if proof:", "stages"),
    for_all("for all: a table may have other elements", "correspondence",
        "if theirs != mine.guards:", "if False:", "by_hand"),
    for_all("for all: a helper may be a fraction", "inclusion",
        'make("and", make("whole", value), replaced(formula))', "replaced(formula)", "by_hand"),
    for_all("for all: a shared helper is chosen for each step", "inclusion",
        "if not is_local or any(", "if any(", "by_hand"),
    for_all("for all: lets of one name are one", "reading/system",
        "and other.at(*steps) is own.at(*steps)", "", "by_hand"),
    for_all("for all: a fold forgets which index it binds", "normal_form",
        "bound or term.name", "len(bound) or term.name", "false_proofs"),
    for_all("for all: an index that cancels stays in its atom", "normal_form",
        'if term.op != "index" and (', "if False and (", "coq"),
]
# fmt: on
