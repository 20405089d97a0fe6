"""Writes the seeded input files of the benchmarks."""

import random
from pathlib import Path


def write_mps(path: Path, columns: int, rows: int, sense: str) -> None:
    """Binary columns with a cost and 25 entries for every 3 of them, two entries to a line.

    With few rows and `E` it has the shape of MIPLIB's crew schedules, air05 and nw04.
    """
    draw = random.Random(columns)
    with path.open("w") as file:
        file.write("NAME          GENERATED\nROWS\n N  COST\n")
        file.writelines(f" {sense}  R{row}\n" for row in range(rows))
        file.write("COLUMNS\n    MARK0000  'MARKER'                 'INTORG'\n")
        for column in range(columns):
            own = sorted(draw.sample(range(rows), 9 if column % 3 == 0 else 8))
            entries = [("COST", draw.randint(100, 9999))]
            entries += [(f"R{row}", 1 if sense == "E" else draw.randint(1, 99)) for row in own]
            for at in range(0, len(entries), 2):
                pairs = "   ".join(f"{row:<8}  {size:>12}" for row, size in entries[at : at + 2])
                file.write(f"    C{column:<7}  {pairs}\n")
        file.write("    MARK0001  'MARKER'                 'INTEND'\nRHS\n")
        for row in range(rows):
            rhs = 1 if sense == "E" else draw.randint(50, 150)
            file.write(f"    RHS       R{row:<7}  {rhs:>12}\n")
        file.write("BOUNDS\n")
        file.writelines(f" UP BOUND     C{column:<7}  {1:>12}\n" for column in range(columns))
        file.write("ENDATA\n")


def write_formula(path: Path, variables: int, count: int) -> None:
    """Random clauses of three literals, of those that a hidden assignment satisfies."""
    draw, clauses = random.Random(variables), []
    hidden = {draw.choice([-v, v]) for v in range(1, variables + 1)}
    while len(clauses) < count:
        clause = [draw.choice([-v, v]) for v in draw.sample(range(1, variables + 1), 3)]
        if hidden.intersection(clause):
            clauses.append(" ".join(map(str, [*clause, 0])))
    path.write_text("\n".join([f"p cnf {variables} {count}", *clauses, ""]))
