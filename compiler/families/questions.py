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

    This never splits the family, as `proved_or_rerun` may, so it suits a choice that only saves
    work.
    """
    # A condition that holds in every instance, or that could be proved, is a plain number by now.
    return UNPROVED if isinstance(condition, Varying) or not condition else PROVED


def proved_or_rerun(condition: Num) -> Proof:
    """Whether the condition is known to hold. A formula that is not proved gives `UNPROVED`.

    If it holds at only some of the listed instances, it raises `Rerun`: the family is split, and
    the rule starts again on each group.
    """
    if isinstance(condition, Varying):
        condition.rerun_by_value()
        return UNPROVED
    return PROVED if condition else UNPROVED


def value_or_rerun(number: Num, what: str) -> Extended:
    """The one plain value that `number` has at all instances of the family.

    If they differ, it raises `Rerun`: the family is split, and the rule starts again on each group.
    A formula raises `NeedsValues`, in which `what` names the number.
    """
    if isinstance(number, Varying):
        number.rerun_by_value()
        raise NeedsValues(what, number.parameters())
    return number


def whole_or_rerun(number: Num, what: str) -> int:
    """The one `int` that a count, an index or a truth value is at all instances of the family.

    If they differ, it raises `Rerun`: the family is split, and the rule starts again on each group.
    A formula raises `NeedsValues`, in which `what` names the number.
    """
    return known_whole(value_or_rerun(number, what))


def count_or_rerun(number: Num) -> Num:
    """Return `number` unchanged, once it is one plain number or one formula for all instances.

    If listed instances differ in it, it raises `Rerun`: the family is split, and the rule starts
    again on each group.
    """
    if isinstance(number, Varying):
        number.rerun_by_value()
    return number


def proved_to_be(number: Num, constant: int) -> Proof:
    """Whether `number` is a plain number equal to `constant`.

    A formula is `UNPROVED`, even if it always has that value: `==` on a `Num` compares forms.
    `equal` compares values.
    """
    return PROVED if number == constant else UNPROVED
