"""Symbolic text is itself a spec, so numbers are put into it by compiling it."""

import re
from collections import Counter

import ilpc
from support.brute import solutions_of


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


def stated_size(text, what, values):
    """The value, at `values`, of the formula that symbolic text states for the size `what`."""
    formula = re.search(f"(?m)^# {what}: (?:at most )?(.*?)(, which is .*)?$", text)[1]
    constants = [line for line in text.splitlines() if line.startswith(("param ", "let ", "set "))]
    probe = "\n".join([*constants, f"let stated = {formula}", "var probe in stated..stated"])
    return ilpc.compile_string(probe, values).linear.variables[0].lower
