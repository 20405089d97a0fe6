"""Writes MiniZinc's linear FlatZinc as an LP file, so that one solver can read both tools' rows."""

import re
from collections import Counter
from pathlib import Path

_ARRAY = re.compile(r"array \[.*?\] of .*?: (\w+).*= \[(.*)\];")
_VARIABLE = re.compile(r"var (\S+): (\w+)[^=]*(?:= *(\S+))?;")
_CONSTRAINT = re.compile(r"constraint (\w+)\((.*?)\)(?:\s*::.*)?;")
_SENSES = {"eq": "=", "le": "<=", "2float": "="}
_TRUTHS = {"true": "1", "false": "0"}


def as_lp(flatzinc: Path) -> str:
    arrays: dict[str, list[str]] = {}
    rows, bounds, integers = [], [], []
    goal = "Minimize\n goal: 0 one"

    def items(argument: str) -> list[str]:
        return arrays.get(argument) or argument.strip("[]").split(",")

    for line in flatzinc.read_text().splitlines():
        if found := _ARRAY.match(line):
            arrays[found[1]] = found[2].split(",")
        elif found := _VARIABLE.match(line):
            domain, name, alias = found.groups()
            low, high = {"bool": "0..1", "int": "-inf..inf"}.get(domain, domain).split("..")
            bounds.append(f" {low} <= v{name} <= {high}")
            integers += [f" v{name}"] * ("." not in low)
            rows += [_row(["1", "-1"], [name, alias], "=", "0")] if alias else []
        elif found := _CONSTRAINT.match(line):
            sense = _SENSES[re.sub(r"^(int|float)(_lin)?_?", "", found[1])]
            arguments = re.findall(r"\[.*?\]|[^,]+", found[2])
            if "_lin_" in found[1]:
                rows.append(_row(items(arguments[0]), items(arguments[1]), sense, arguments[2]))
            else:
                rows.append(_row(["1", "-1"], arguments, sense, "0"))
        elif found := re.match(r"solve .*(minimize|maximize) (\w+);", line):
            goal = f"{found[1].capitalize()}\n goal: v{found[2]}"
    parts = [goal, "Subject To", *rows, "Bounds", *bounds, " one = 1", "General", *integers, "End"]
    return "\n".join(parts) + "\n"


def _row(coefficients: list[str], operands: list[str], sense: str, right: str) -> str:
    terms: Counter[str] = Counter()
    constant = float(right)
    for coefficient, operand in zip(coefficients, operands, strict=True):
        operand = _TRUTHS.get(operand, operand)
        if operand[0].isalpha():
            terms[f"v{operand}"] += float(coefficient)
        else:
            constant -= float(coefficient) * float(operand)
    left = "\n ".join(f"{value:+} {name}" for name, value in terms.items())
    return f" {left or '0 one'} {sense} {constant}"
