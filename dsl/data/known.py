"""Works out the given values that depend on the spec, or on each other.

A `.dzn` file may name the spec's constants, and the spec's sets may rest on that file's numbers.
So a reader leaves such a value `Pending`, and each is worked out when it is first needed. The
resolver and the compiler see only plain tables.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import Diagnostic, IlpcError, error, warning
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact
from ilpc.dsl.base.source import Span
from ilpc.dsl.resolving.inferred import Inferred, inferred, wanted
from ilpc.dsl.resolving.sources import dependencies_of, names_used
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

Key: TypeAlias = "Exact | str | tuple[Key, ...]"
# A function that takes statements, the values given to them, and one of their names. It returns
# that name's value, made of numbers, words and ranges that all have the span.
Evaluate: TypeAlias = Callable[[list[st.Statement], Mapping[str, Node], str, Span], Node]
# No spec can declare this name.
_ASKED = "#asked"


class IndexMembers(NamedTuple):
    """The members of one index of a declaration, in the spec's order.

    `written` is the set as the declaration has it. A set `is_free` if only the length of a list
    has given it members.
    """

    written: Node
    members: Sequence[Key]
    is_free: bool = False

    @property
    def name(self) -> str | None:
        """The name of the set, if the declaration writes it as a name."""
        return self.written.name if isinstance(self.written, sx.Name) else None


Domains: TypeAlias = Sequence[IndexMembers | None]


@dataclass(frozen=True, slots=True)
class Pending(Node):
    """A given value that depends on the spec or on other data, and that `make` works out later.

    With no domains, `make` gives a draft that only shows the value's size. `written` has the
    members of a set that is written out, in the file's order.
    """

    make: Callable[["KnownValues", Domains], Node]
    written: Node | None = None


class NoValue(IlpcError):
    """A name has no value, in the spec or in its data."""


def key_of(member: Node) -> Key:
    """A member's node as a plain Python value: a number, a string or a tuple of those."""
    if isinstance(member, sx.Number):
        return member.value
    return member.text if isinstance(member, sx.Word) else tuple(map(key_of, member.children()))


def node_of(key: Key, span: Span) -> Node:
    """The node for a member that is a plain number, string or tuple. The inverse of `key_of`."""
    if isinstance(key, tuple):
        return sx.Tuple(span, tuple(node_of(part, span) for part in key))
    return sx.Word(span, key, is_quoted=True) if isinstance(key, str) else sx.Number(span, key)


class KnownValues:
    """Works out the sets and constants of a spec on demand, from the values that it is given."""

    def __init__(
        self,
        statements: Sequence[st.Statement],
        given: Mapping[str, Node],
        limits: Limits,
        evaluate: Evaluate,
    ) -> None:
        """Prepare to compute a spec's sets and constants on demand, from the `given` values.

        `evaluate(statements, values, name, span)` compiles some declarations, and returns the value
        of `name`.
        """
        self.given, self.limits = given, limits
        self.warnings: list[Diagnostic] = []
        self.declared = {item.name: item for item in statements if isinstance(item, st.Valued)}
        self._statements, self._evaluate = statements, evaluate
        self._settled: dict[str, Node] = {}
        self._defaults_read: dict[str, Node] = {}
        self._domains: dict[Node, IndexMembers | None] = {}
        self._being_settled: set[str] = set()
        self._inferred: Mapping[str, Inferred] | None = None
        # While sizes are inferred those names have no value, so results must not be cached.
        self.is_inferring = False

    def warn(self, message: str, span: Span, fix: str | None) -> None:
        self.warnings.append(warning(message, span, fix))

    def all_given(self) -> st.Given:
        """Evaluate all the values that were given from outside, and return them with the warnings.

        The default of a parameter that a data file has used is included as if it were given.
        Otherwise `--symbolic` and `--sample` would vary it, and leave the data that were computed
        from it as they are.
        """
        values = {name: self._settle(name) for name in self.given}
        self._warn_of_list_order(values)
        return st.Given(values | self._defaults_read, tuple(dict.fromkeys(self.warnings)))

    def _warn_of_list_order(self, values: Mapping[str, Node]) -> None:
        """Warn of each parameter that is a plain list over a set which a `.dzn` file has reordered.

        A `.dzn` set such as `{3, 1, 2}` is sorted. A list from elsewhere then fills it in the
        sorted order, which its writer may not expect.
        """
        reordered = set()
        for name, given in self.given.items():
            is_a_set = isinstance(self.declared.get(name), st.Set)
            if is_a_set and isinstance(given, Pending) and given.written:
                written, kept = list(self._keys(given.written)), list(self._keys(values[name]))
                if written != kept and len(written) == len(kept) and set(written) == set(kept):
                    reordered.add(name)
        if not reordered:
            return
        for name, item in self.declared.items():
            domains = (sx.domain_of(clause) for clause in sx.binders(item.loop))
            sets = [each.name for each in domains if isinstance(each, sx.Name)]
            value = self.given.get(name, item.value)
            if isinstance(value, sx.Items) and (found := reordered.intersection(sets)):
                message = (
                    f"this list fills `{name}` in MiniZinc's order of `{min(found)}`, "
                    "which is not the order in which its file lists the members"
                )
                self.warn(message, value.span, "give each value its key")

    def value(self, name: str, span: Span) -> Node:
        """Compute the value of the spec's constant or set `name`, which a data file uses at `span`.

        A table is returned with its keys. The defaults that the value depends on count as given
        from then on.
        """
        item = self.declared[name]
        if isinstance(self.given.get(name), Pending) and not item.loop:
            settled = self._settle(name)
            if not isinstance(settled, sx.TABLES):
                return settled
        value = self._compute(self._statements, name, span)
        for used in dependencies_of(name, self._statements, lambda each: self.given.get(each.name)):
            self._record_default(used, span)
        return value

    def _record_default(self, name: str, span: Span) -> None:
        """Record the default of `name`, which the data have used, so that it counts as given."""
        item = self.declared.get(name)
        is_new = name not in self.given and name not in self._defaults_read
        if is_new and item and st.can_be_given(item) and item.value:
            value = self._compute(self._statements, name, span)
            has_text = any(isinstance(part, sx.Word) for part in _table_values(value))
            # A text that a formula gives cannot be given from outside.
            if isinstance(item, st.Set) or self._wanted[name].may_be_text or not has_text:
                self._defaults_read[name] = value

    @made_once
    def asks_for_places(self) -> bool:
        """Whether the spec depends on a set's order: by `first`, `last`, `position` or `member`."""
        nodes = st.nodes_in(self._statements)
        calls = (node.name for node in nodes if isinstance(node, sx.UnresolvedCall))
        return not {"first", "last", "position", "member"}.isdisjoint(calls)

    @made_once
    def _wanted(self) -> Mapping[str, st.Wanted]:
        """The shape of the value that each parameter and set takes."""
        return wanted(self._statements)

    def _settle(self, name: str) -> Node:
        """The value that was given for `name` from outside, evaluated now if it was put off.

        A value is put off, or `Pending`, if it may depend on the spec or on other data. One that
        depends on itself is an error.
        """
        value = self._settled.get(name, self.given[name])
        if not isinstance(value, Pending):
            return value
        if name in self._being_settled:
            raise error(f"the value of `{name}` depends on itself", value.span)
        self._being_settled.add(name)
        try:
            settled = value.make(self, self._domains_of(name))
        except RecursionError:
            raise error("this data is nested too deeply", value.span) from None
        finally:
            self._being_settled.remove(name)
        if not self.is_inferring:
            self._settled[name] = settled
        return settled

    def _domains_of(self, name: str) -> Domains:
        """The members of each index set in the declaration of `name`: of S and T for `w[S, T]`.

        An entry is None if its set depends on an earlier index, or cannot be computed.
        """
        if name not in self.declared:
            return []
        domains: list[IndexMembers | None] = []
        outer: set[str] = set()
        for clause in sx.binders(self.declared[name].loop):
            written = sx.domain_of(clause)
            depends = outer.intersection(names_used(written.walk()))
            domains.append(None if depends else self._domain(written))
            outer.update(clause.indices)
        return domains

    def _domain(self, written: Node) -> IndexMembers | None:
        """Work out the members of a set as a declaration writes it. None if that fails."""
        if written in self._domains:
            return self._domains[written]
        asked = st.Set(written.span, _ASKED, (), written, is_derived=True)
        try:
            members = self._compute([*self._statements, asked], _ASKED, written.span)
            domain = IndexMembers(written, self._keys(members), self._is_free(written))
        except IlpcError:
            return None  # Compiling the whole spec reports it.
        if not self.is_inferring:
            self._domains[written] = domain
        return domain

    def _keys(self, members: Node) -> Sequence[Key]:
        """The members of a worked-out set as plain values, with its ranges expanded."""
        if not isinstance(members, sx.Interval):
            keys: list[Key] = []
            for part in paced(members.children()):
                keys += self._keys(part) if isinstance(part, sx.Interval) else [key_of(part)]
                self.limits.check("steps", len(keys), "this set", members.span)
            return keys
        low, high = (int(end.value) for end in members.operands if isinstance(end, sx.Number))
        self.limits.check("steps", high - low + 1, "this range", members.span)
        return range(low, high + 1)

    def _is_free(self, written: Node) -> bool:
        """Whether `written` names a set whose members come only from the length of a list.

        Such a set has no given value and no default, and was inferred to be `1..length`.
        """
        name = written.name if isinstance(written, sx.Name) else ""
        if name in self.given or name not in self.declared or self.declared[name].value:
            return False
        found = self._inferred_values().get(name)
        return found is not None and isinstance(found.value, sx.Interval)

    def _compute(self, statements: Sequence[st.Statement], name: str, span: Span) -> Node:
        """Compute the value of `name`, by compiling only the declarations that it depends on."""
        values: dict[str, Node] = {}

        def given_to(item: st.Parameter | st.Set) -> Node | None:
            """Return a parameter's or a set's given or inferred value, and add it to `values`.

            None if its default applies. Raises `NoValue` if it has no value at all.
            """
            if item.name in self.given:
                values[item.name] = self._settle(item.name)
            elif item.value is None:
                if item.name not in (found := self._inferred_values()):
                    message = f"this needs `{item.name}`, which has no value"
                    raise NoValue(Diagnostic(message, span, "give it one in a file, or with -D"))
                values[item.name] = found[item.name].value
            return values.get(item.name)

        needed = dependencies_of(name, statements, given_to)
        own = [item for item in statements if getattr(item, "name", None) in needed]
        return self._evaluate(own, values, name, span)

    def _inferred_values(self) -> Mapping[str, Inferred]:
        """Infer the sets and sizes that have no value from the tables that are indexed by them.

        For example, a list of three values for `w[1..n]` gives n = 3. Empty while that inference is
        itself running.
        """
        if self._inferred is not None or self.is_inferring:
            return self._inferred or {}
        drafts: dict[str, Node] = {}
        self.is_inferring = True
        try:
            for name, value in self.given.items():
                # A table that needs the very length that is sought shows nothing.
                with suppress(IlpcError):
                    drafts[name] = value.make(self, ()) if isinstance(value, Pending) else value
        finally:
            self.is_inferring = False
        missing = self.given.keys() - drafts.keys()
        found = inferred(self._statements, drafts)
        self._inferred = None if missing else found
        return found

    def written_sets(self) -> Iterator[tuple[st.Set, Node]]:
        """Yield each set with no index that has a value, with that value as it is written."""
        for name, item in self.declared.items():
            value = self.given.get(name, item.value)
            members = value.written if isinstance(value, Pending) else value
            if isinstance(item, st.Set) and not item.loop and members:
                yield item, members if name not in self.given else self._with_words(members)

    def _with_words(self, members: Node) -> Node:
        """The written-out set `members`, with each name that the spec does not declare made a text.

        So `-D 'S={a, b}'` means the texts "a" and "b". Any other kind of node is returned as it is.
        """
        if not isinstance(members, sx.Members | sx.Items):
            return members
        operands = list(members.operands)
        for place, each in enumerate(operands):
            if isinstance(each, sx.Name) and each.name not in self.declared:
                operands[place] = sx.Word(each.span, each.name)
        return sx.with_children(members, operands)


def _table_values(value: Node) -> list[Node]:
    """The values of a keyed table's entries, or a list of the one value if it is no table."""
    return [e.children()[-1] for e in value.operands] if isinstance(value, sx.Keyed) else [value]
