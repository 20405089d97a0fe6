"""Turns a MiniZinc value into a table, and checks its index sets against the spec's."""

from collections.abc import Collection, Sequence
from itertools import product
from math import prod

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import brief
from ilpc.dsl.base.source import Span
from ilpc.dsl.data.dzn import sets
from ilpc.dsl.data.dzn.arrays import DznArray, IndexSet, Value, plain_array, with_sizes
from ilpc.dsl.data.known import Domains, IndexMembers, Key, KnownValues, key_of, node_of
from ilpc.dsl.data.scalars import Receiver
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

# The key of each place along one index. With None, the places follow the spec's set.
_Keys = Sequence[Node] | None
_MOST_SHOWN = 4
_GIVE_INDICES = "give each value its index, as in `[3: 10, 5: 20]`"


class Layout:
    """Fits the value of one name to its declaration in the spec.

    `lists` names the sets that the same file gives as lists. An array over one follows that list's
    order.
    """

    def __init__(
        self, receiver: Receiver, known: KnownValues, enums: sets.Enums, lists: Collection[str]
    ) -> None:
        """Prepare to fit a `.dzn` value to the declaration of the parameter or set `receiver`.

        `known` has the spec's other values, and `enums` gives names their order. `lists` names the
        sets that the same file gives as lists: an array over one follows that list's order.
        """
        self._receiver, self._known, self._enums = receiver, known, enums
        self._name, self._lists = receiver.name, lists

    def table(self, value: Value, domains: Domains) -> Node:
        """Convert the evaluated `.dzn` value of a parameter or set to ilpc's syntax tree.

        `domains` are the index sets that the spec declares for it. A set that is given for a
        parameter with one index is taken as the list of its members.
        """
        wanted = self._receiver.wanted
        is_a_list = wanted and not wanted.is_set and (wanted.keys or wanted.fewest_keys) == 1
        if is_a_list and isinstance(value, sx.SETS):
            # MiniZinc takes a set for the list of its members.
            value = plain_array(value.span, sets.member_list(value, self._receiver.meter))
        return self._to_node(value, domains)

    def _to_node(self, value: Value, domains: Domains) -> Node:
        """The syntax tree for a value, or for an element of one: an array, a tuple or a scalar."""
        if isinstance(value, DznArray):
            return self._array_to_table(value, domains)
        receiver = self._receiver
        if isinstance(value, sx.Tuple):
            return sx.Items(value.span, tuple(self._to_node(part, ()) for part in value.operands))
        if isinstance(value, sx.Word) and not receiver.takes_text and receiver.wanted:
            if value.is_quoted:
                return receiver.string(value.text, value.span)
            raise receiver.no_number(value.text, value.span, receiver.text_fix)
        return value

    def _array_to_table(self, array: DznArray, domains: Domains) -> Node:
        """An array as a keyed table, or as nested lists where its values go by position."""
        count, wanted = len(array.axes), self._receiver.wanted
        has_tuples = any(axis.keys and isinstance(axis.keys[0], sx.Tuple) for axis in array.axes)
        if count > len(domains) or (has_tuples and count != len(domains)):
            domains = ()
        own = [*domains[:count]] or [None] * count
        array = with_sizes(array, own)
        values = [self._to_node(value, domains[count:]) for value in paced(array.values)]
        shape = [axis.size or 0 for axis in array.axes]
        if wanted and wanted.is_set and wanted.keys == 0:
            # A list of a set's members, or a matrix with a tuple in each row.
            return self._nested(array.span, values, shape, [None] * count)
        keys = [self._keys(axis, domain) for axis, domain in zip(array.axes, own, strict=True)]
        return self._nested(array.span, values, shape, keys if values else [None] * count)

    def _nested(self, span: Span, values: list[Node], shape: list[int], keys: list[_Keys]) -> Node:
        """Cut flat `values` into a table of `shape`. A dimension whose keys are None is a list."""
        if not shape:
            return values[0]
        if None not in keys:
            sides = ([sx.parts_of(key) for key in side] for side in keys if side)
            pairs = zip(product(*sides), paced(values), strict=True)
            return sx.Keyed(span, tuple(sx.Entry(v.span, (*sum(key, ()), v)) for key, v in pairs))
        rows = values
        if len(shape) > 1:
            self._receiver.meter.steps(prod(filter(None, shape)), span)
            step = prod(shape[1:])
            cuts = (values[row * step : (row + 1) * step] for row in paced(range(shape[0])))
            rows = [self._nested(c[0].span if c else span, c, shape[1:], keys[1:]) for c in cuts]
        if keys[0] is None:
            return sx.Items(span, tuple(rows))
        return self._nested(span, rows, shape[:1], keys[:1])

    def _keys(self, axis: IndexSet, domain: IndexMembers | None) -> _Keys:
        """The keys to give the values along one dimension of a `.dzn` array.

        `axis` is that dimension's index set in the file, and `domain` the one in the spec, if
        known. None means that no keys are needed: the values go to the spec's set by position.
        """
        size = axis.size or 0
        if axis.keys is not None:
            if domain and axis.span.text == domain.name and self._has_no_clear_order(axis, domain):
                shown = _show_set([key_of(key) for key in axis.keys[: _MOST_SHOWN + 1]])
                message = f"`{domain.name}` has gaps, and these values go to {shown} in that order"
                self._known.warn(message, axis.span, _GIVE_INDICES)
            return self._check_keys(axis, axis.keys, domain)
        low = axis.low if axis.high is None else axis.high - size + 1
        is_text = domain and domain.members and isinstance(domain.members[0], str)
        if low is not None and not (is_text and low == 1):
            indices = sx.interval(low, low + size - 1, axis.span)
            keys = sets.member_list(indices, self._receiver.meter)
            return self._check_keys(axis, keys, domain)
        if domain is None or domain.name in self._lists:
            return None
        if axis.unknown and axis.unknown != domain.name:
            message = f"`{axis.unknown}` has no value, and is taken as {_show_set(domain.members)}"
            self._known.warn(message, axis.span, "declare it in the spec, or write its range here")
        # A list of another length is reported when the spec is compiled.
        return self._ascending_keys(axis, domain) if len(domain.members) == size else None

    def _check_keys(
        self, axis: IndexSet, keys: Sequence[Node], domain: IndexMembers | None
    ) -> _Keys:
        """Return the `keys` of one dimension of a `.dzn` array, checked against the spec's set.

        If that set, `domain`, holds integers, an enum's names are replaced by their numbers from 1.
        It is an error if an index set that was passed to `arrayNd` has keys outside `domain`.
        """
        if domain is None:
            return keys
        own, members = [key_of(key) for key in paced(keys)], domain.members
        is_numeric = bool(members) and not isinstance(members[0], str | tuple)
        if is_numeric and (places := self._enums.places(own, axis.span)):
            # Where integers are declared, an enum's members count from 1.
            own = [places[str(name)] for name in own]
            keys = [node_of(rank, key.span) for rank, key in zip(own, keys, strict=True)]
        are_alike = not own or not members or isinstance(own[0], str) == isinstance(members[0], str)
        # A `where` in the declaration may leave out members, and compiling names any that lack.
        differs = not set(own) <= set(members) or (members and not own)
        if axis.is_argument and are_alike and differs:
            declared = f"`{self._name}` is declared over {_show_set(members)}"
            message = f"these indices are {_show_set(own)}, and {declared}"
            raise error(message, axis.span, "give the file and the spec the same indices")
        return keys

    def _ascending_keys(self, axis: IndexSet, domain: IndexMembers) -> _Keys:
        """The members of `domain` in the ascending order in which MiniZinc fills an array.

        None if the spec's set is in that order already, or has no such order.
        """
        members = domain.members
        ranks = self._enums.ranks(members, axis.span)
        if not ranks:
            return None
        is_ascending = ranks == sorted(ranks)
        if self._has_no_clear_order(axis, domain):
            message = (
                f"the order of these values is in doubt: `{self._name}` is declared over "
                f"{_show_set(members)}, which has gaps and was not written in ascending order"
            )
            raise error(message, axis.span, _GIVE_INDICES)
        ascending = [member for _, member in sorted(zip(ranks, members, strict=True))]
        fix = "give each value its index, or state the index sets with `array1d` or its like"
        if not is_ascending:
            message = f"as in MiniZinc, these values go to {_show_set(ascending)} in that order"
            self._known.warn(f"{message}, and not in the order of the spec's set", axis.span, fix)
        elif not axis.unknown and (ranks[0], ranks[-1]) != (1, len(ranks)):
            shown = _show_set(members)
            message = f"MiniZinc numbers these values from 1, and here they go to {shown}"
            self._known.warn(message, axis.span, fix)
        return None if is_ascending else [node_of(member, axis.span) for member in ascending]

    def _has_no_clear_order(self, axis: IndexSet, domain: IndexMembers) -> bool:
        """Whether the spec's index set `domain` has gaps and was not written in ascending order.

        `{5, 1, 3}` is such a set. MiniZinc has no array over a set with gaps, so nothing says in
        which order a list's values go to its members.
        """
        ranks = self._enums.ranks(domain.members, axis.span)
        if not ranks or max(ranks) - min(ranks) < len(ranks):
            return False
        return ranks != sorted(ranks) or not self._kept_its_order(domain)

    def _kept_its_order(self, domain: IndexMembers) -> bool:
        """Whether the set's members are in the order in which they were written, and not sorted."""
        for item, written in self._known.written_sets():
            if domain.name == item.name:
                keys = (key_of(e) for e in written.children() if isinstance(e, sx.Number | sx.Word))
                own = list(dict.fromkeys(keys))
                return set(own) != set(domain.members) or own == list(domain.members)
        return True


def _show_set(keys: Sequence[Key]) -> str:
    """A set of keys for a message: `1..5`, or its first few members in braces."""
    first = keys[0] if keys else None
    if len(keys) > 1 and isinstance(first, int) and [*keys] == [*range(first, first + len(keys))]:
        return f"{_show_key(first)}..{_show_key(keys[-1])}"
    shown = ", ".join(map(_show_key, keys[:_MOST_SHOWN]))
    return f"{{{shown}, …}}" if len(keys) > _MOST_SHOWN else f"{{{shown}}}"


def _show_key(key: Key) -> str:
    """One key for a message, shortened if it is long."""
    if isinstance(key, tuple):
        return f"({', '.join(map(_show_key, key))})"
    return key[:40] if isinstance(key, str) else brief(key)
