"""Symbolic text is itself a spec, so numbers are put into it by compiling it."""

import re
from collections import Counter
from types import SimpleNamespace

import ilpc
from ilpc.check.stored.row_certificate import StoredEquation, row_fault
from support.brute import on_source, solutions_of


def compiles(text, values):
    try:
        ilpc.compile_string(text, values)
    except ilpc.IlpcError:
        return False
    return True


def with_the_originals(text):
    """Symbolic text with each shifted variable's original declared again, from its comment."""
    lines = [text]
    for line in text.splitlines():
        if shifted := re.fullmatch(r"var \w+(\[(.*)\])? in 0\.\..*  # ((\w+).* = .*)", line):
            _, loop, equation, original = shifted.groups()
            loop = re.sub(r"( where .*?), (?=\w+ in )", r"\1 for ", loop or "")
            lines.append(f"var {original}{shifted[1] or ''} integer")
            lines.append(f"shift: {equation}" + f" for {loop}" * bool(loop))
    return "\n".join(lines)


def solved(system, names):
    """How often each solution occurs on these variables, together with its objective value."""
    goal = system.objective
    return Counter(
        (
            tuple(point[name] for name in names),
            goal and goal.constant + sum(a * point[name] for name, a in goal.terms.items()),
        )
        for point in solutions_of(system)
    )


def source_names(system):
    return [variable.name for variable in system.variables if variable.role == "source"]


def assert_same_solutions(spec, text, values):
    """Assert that the symbolic output `text` has the solutions of `spec` at these values.

    `spec` is a path or a bundled name.
    """
    system = ilpc.compile_file(spec, values).linear
    names = source_names(system)
    spelt = [re.sub(r"[#.]", "_", name) for name in names]
    output = ilpc.compile_string(with_the_originals(text), values).linear
    assert solved(output, spelt) == solved(system, names), (values, text)


def assert_the_row_has_the_solutions(spec, text, values):
    """Assert that the symbolic knapsack row `text` is certified, and has the solutions of `spec`.

    Its digits are read off its numbers, and are solved with no bound on any column.
    """
    name = [line for line in text.splitlines() if line.startswith("let ")][-1].split()[1]
    # Bounds of their own spare the compiler from inferring them.
    bounded = re.sub(r"(?m) integer; .*", f" in 0..{name}", text)
    probe = ilpc.compile_string(bounded, values).linear
    base, (row,) = probe.variables[-1].upper, probe.rows
    columns = {name: _balanced_digits(size, base) for name, size in row.terms.items()}
    places = max(map(len, columns.values()))
    right_sides = [*_balanced_digits(row.rhs, base), *[0] * places][:places]
    *lower, top = (
        StoredEquation("", {name: own[at] for name, own in columns.items() if own[at]}, rhs, base)
        for at, rhs in enumerate(right_sides)
    )
    digits = [*lower, top._replace(radix=None)]
    assert row_fault(list(columns), digits, StoredEquation("", row.terms, row.rhs)) is None
    rows = [SimpleNamespace(terms=each.terms, sense="=", rhs=each.rhs) for each in digits]
    renamed = (
        {name.replace("_shifted", ""): value for name, value in point.items()}
        for point in solutions_of(SimpleNamespace(digits=rows))
    )
    compiled = ilpc.compile_file(spec, values)
    names = source_names(compiled.linear)
    wanted = sorted(tuple(point[name] for name in names) for point in solutions_of(compiled.linear))
    assert on_source(compiled.equality, renamed) == wanted, (values, text)


def _balanced_digits(number, base):
    digits = []
    while number:
        number, digit = divmod(number + base // 2, base)
        digits.append(digit - base // 2)
    return digits


def stated_size(text, what, values):
    """The value, at `values`, of the formula that symbolic text states for the size `what`."""
    formula = re.search(f"(?m)^# {what}: (?:at most )?(.*?)(, which is .*)?$", text)[1]
    constants = [line for line in text.splitlines() if line.startswith(("param ", "let ", "set "))]
    probe = "\n".join([*constants, f"let stated = {formula}", "var probe in stated..stated"])
    return ilpc.compile_string(probe, values).linear.variables[0].lower


def stated_multiplicities(text, values):
    """Each item type's multiplicity at `values`, for an instance that has no guess or open sum."""
    lines = [line for line in text.splitlines() if line.startswith(("param ", "let ", "var "))]
    base = [line for line in lines if line.startswith("let ")][-1].split()[1]
    lines = [re.sub(r" integer; .*", f" in -{base}^2..{base}^2", line) for line in lines]
    lines.append("let " + re.search("# bins: (.*)", text)[1])
    items = re.findall(r"# item type (.*?)( for .*)?\n.*\n#   multiplicity: (.*)", text)
    lines += (f"{name} = {count}{loop}".replace("count(", "(") for name, loop, count in items)
    (point,) = solutions_of(ilpc.compile_string("\n".join(lines), values).linear)
    return point
