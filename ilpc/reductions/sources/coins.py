"""Turns a bounded integer program into a subset sum instance, and carries solutions both ways.

Mathematics: each equation gets a radix above the most by which it can fail within the bounds, and
the equations are added up as the digits of one. Each column is split into coins 1, 2, 4, … and a
last one that makes their sum its upper bound. A coin is taken at most once, so the bounds need no
equations. A coin of negative weight is read the other way round.
"""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

import gmpy2

from ilpc.compiler.model.system import Affine
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.folding import by_halves
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import brief, fast


class Program(NamedTuple):
    """Equations over integer columns that run from 0 to `uppers`. Each of `rows` must be 0."""

    names: Sequence[str]
    uppers: Sequence[int]
    rows: Sequence[Affine]


class Coin(NamedTuple):
    """A part of a column's value, which is `worth` so much or nothing."""

    column: int
    worth: int


class Coins:
    """The subset sum instance of a program, with a weight for each coin.

    Its size is known before its numbers are worked out, which happens on first use.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.count = sum(upper.bit_length() for upper in program.uppers)
        self._radices = [1 + self._most_failure(row) for row in paced(program.rows)]

    def _most_failure(self, row: Affine) -> int:
        """The largest absolute value that `row` takes within the bounds."""
        ends = [scale * self.program.uppers[column] for column, scale in row.terms.items()]
        low = row.constant + sum(end for end in ends if end < 0)
        high = row.constant + sum(end for end in ends if end > 0)
        return max(-low, high)

    @made_once
    def weight_bits(self) -> int:
        """About how many bits the largest weight has: those of the product of the radices."""
        return by_halves(mul, [gmpy2.mpz(1), *self._radices]).bit_length()

    @made_once
    def coins(self) -> list[Coin]:
        """The coins of each column in turn, in the order 1, 2, 4, … and then the last one."""
        coins: list[Coin] = []
        for column, upper in paced(enumerate(self.program.uppers)):
            powers = [1 << place for place in range(upper.bit_length() - 1)]
            coins += (Coin(column, worth) for worth in (*powers, upper - sum(powers)) if worth)
        return coins

    @made_once
    def _one_equation(self) -> tuple[list[int], int]:
        """Each column's coefficient, and the right-hand side, of the equations' weighted sum."""
        sizes, right, place = [0] * len(self.program.uppers), 0, gmpy2.mpz(1)
        for row, radix in paced(zip(self.program.rows, self._radices, strict=True)):
            for column, scale in row.terms.items():
                sizes[column] += place * scale
            right -= place * row.constant
            place *= radix
        return sizes, right

    @made_once
    def weights(self) -> list[int]:
        """The weight of each coin. None is negative."""
        sizes, _ = self._one_equation
        return [fast(abs(sizes[column]) * worth) for column, worth in paced(self.coins)]

    @made_once
    def goal(self) -> int:
        """What the weights of a subset must add up to."""
        sizes, right = self._one_equation
        turned = zip(sizes, self.program.uppers, strict=True)
        return fast(right - sum(size * upper for size, upper in turned if size < 0))

    @property
    def labels(self) -> list[str]:
        """What taking each weight says: `x` for a binary, and `x (4)` for a coin of a wider column.

        `¬` marks a coin that is read the other way round.
        """
        sizes, _ = self._one_equation
        names, uppers, _ = self.program
        return [
            ("¬" if sizes[column] < 0 else "")
            + names[column]
            + (f" ({brief(worth)})" if uppers[column] > 1 else "")
            for column, worth in self.coins
        ]

    def subset(self, values: Sequence[int]) -> list[int]:
        """For a solution of the program, whether each weight is taken, as 0 or 1."""
        sizes, _ = self._one_equation
        rest, taken = list(values), []
        # The last coin is spent if it can be. What is left then has its bits in the others.
        for column, worth in reversed(self.coins):
            is_spent = rest[column] >= worth
            rest[column] -= worth if is_spent else 0
            taken.append(int(is_spent != (sizes[column] < 0)))
        return taken[::-1]

    def values(self, taken: Sequence[int]) -> list[int]:
        """The program's columns for a subset, which has a 0 or a 1 for each weight."""
        sizes, _ = self._one_equation
        values = [0] * len(sizes)
        for (column, worth), is_taken in zip(self.coins, taken, strict=True):
            if bool(is_taken) != (sizes[column] < 0):
                values[column] += worth
        return values
