"""Finds the upper bounds that a system of equations enforces by itself."""

from collections.abc import Sequence

from ilpc.dsl.base.meter import paced, tick


def unimplied_bounds(
    rows: Sequence[tuple[dict[int, int], int]], uppers: Sequence[int]
) -> list[int]:
    """Columns whose upper bounds, once enforced, let the rows imply all the others.

    No column is negative. So a row bounds its positive terms once its negative ones are bounded,
    and the other way round. Each bound rests only on earlier ones, so nothing is circular.
    """
    # Side 2i of row i is its positive terms, and side 2i + 1 its negative ones.
    sides_of: list[list[int]] = [[] for _ in uppers]
    unbounded = [0] * (2 * len(rows))
    for number, (terms, _) in paced(enumerate(rows)):
        for column, coefficient in terms.items():
            side = 2 * number + (coefficient < 0)
            sides_of[column].append(side)
            unbounded[side] += 1
    is_bounded = [False] * len(uppers)
    ready = [side for side, count in enumerate(unbounded) if not count]

    def mark(column: int) -> None:
        is_bounded[column] = True
        for side in sides_of[column]:
            unbounded[side] -= 1
            if not unbounded[side]:
                ready.append(side)

    def follow_rows() -> None:
        while ready:
            tick()
            side = ready.pop()
            if not unbounded[side ^ 1]:
                continue
            terms, rhs = rows[side // 2]
            # The sign that makes the bounded side's coefficients negative.
            sign = 1 if side % 2 else -1
            room = sign * rhs - sum(sign * a * uppers[j] for j, a in terms.items() if sign * a < 0)
            for column, coefficient in terms.items():
                size = sign * coefficient
                if size > 0 and not is_bounded[column] and room < size * (uppers[column] + 1):
                    mark(column)

    needed = []
    follow_rows()
    # Slacks come last, by when their rows bound them.
    for column in paced(range(len(uppers))):
        if not is_bounded[column]:
            needed.append(column)
            mark(column)
            follow_rows()
    return needed
