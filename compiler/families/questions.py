"""What a rule may ask about a `Num`. Each name says what else can happen.

| In the name | Where listed instances disagree | With symbols |
| --- | --- | --- |
| `proved` | | The answer is a `Proof`, and `UNPROVED` does not mean false |
| `_or_rerun` | `Rerun` is raised, and the rule starts again on each group that agrees | |
| `value`, `whole` | | `NeedsValues` is raised |
| `decided` | | `Rerun` is raised, and the rule starts again where it holds and where it does not |

Whatever takes a `Builder` may rerun, too. What a rule added through it is taken back first.
"""

from enum import IntEnum

from ilpc.compiler.families.num import NeedsValues, Num, Varying
from ilpc.dsl.base.numbers import Extended, known_whole


class Proof(IntEnum):
    """Whether a condition was proved. After `UNPROVED`, a rule must be valid either way."""

    UNPROVED = 0
    PROVED = 1


UNPROVED, PROVED = Proof


def proved_for_all(condition: Num) -> Proof:
    """Whether the condition is known to hold at every instance.

    This never raises `Rerun`, so it suits a choice that only saves work.
    """
    # A condition that holds in every instance, or that could be proved, is a plain number by now.
    return UNPROVED if isinstance(condition, Varying) or not condition else PROVED


def proved_or_rerun(condition: Num) -> Proof:
    """Whether the condition is known to hold. Raises `Rerun` if listed instances disagree."""
    if isinstance(condition, Varying):
        condition.rerun_by_value()
        return UNPROVED
    return PROVED if condition else UNPROVED


def value_or_rerun(number: Num, what: str) -> Extended:
    """The value that the number has at all instances. Raises `Rerun` if they disagree.

    A formula raises `NeedsValues`, in which `what` names the number.
    """
    if isinstance(number, Varying):
        number.rerun_by_value()
        raise NeedsValues(what, number.parameters())
    return number


def whole_or_rerun(number: Num, what: str) -> int:
    """The integer that a count, an index or a truth value is at all instances.

    Raises `Rerun` if they disagree, and for a formula `NeedsValues`, in which `what` names it.
    """
    return known_whole(value_or_rerun(number, what))


def count_or_rerun(number: Num) -> Num:
    """The number itself, if it is plain or a formula. Raises `Rerun` if instances disagree."""
    if isinstance(number, Varying):
        number.rerun_by_value()
    return number


def proved_to_be(number: Num, constant: int) -> Proof:
    """Whether the number is the plain `constant`. A formula with that value is `UNPROVED`.

    That is all that `==` on a `Num` says, since it compares forms. `equal` compares values.
    """
    return PROVED if number == constant else UNPROVED
