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
    """A rule must be valid after `UNPROVED`, whether or not the condition holds."""

    UNPROVED = 0
    PROVED = 1


UNPROVED, PROVED = Proof


def proved_for_all(condition: Num) -> Proof:
    """It never reruns, so it suits a choice that only saves work."""
    # A condition that holds in every instance, or that could be proved, is a plain number by now.
    return UNPROVED if isinstance(condition, Varying) or not condition else PROVED


def proved_or_rerun(condition: Num) -> Proof:
    if isinstance(condition, Varying):
        condition.rerun_by_value()
        return UNPROVED
    return PROVED if condition else UNPROVED


def value_or_rerun(number: Num, what: str) -> Extended:
    """The one known value. `what` names it, should it turn out to depend on a symbol."""
    if isinstance(number, Varying):
        number.rerun_by_value()
        raise NeedsValues(what, number.parameters())
    return number


def whole_or_rerun(number: Num, what: str) -> int:
    """The same, of a count, an index or a truth value."""
    return known_whole(value_or_rerun(number, what))


def count_or_rerun(number: Num) -> Num:
    """A plain number, unless it is a formula."""
    if isinstance(number, Varying):
        number.rerun_by_value()
    return number


def proved_to_be(number: Num, constant: int) -> Proof:
    """What `==` on a `Num` gives, since it compares forms. `equal` compares values."""
    return PROVED if number == constant else UNPROVED
