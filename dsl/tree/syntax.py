"""The syntax tree of expressions and formulas.

The parser writes `Name`, `Word`, `UnresolvedCall` and `Generator`. Resolution replaces them, so a
`Spec` holds only the other nodes. Nodes compare by structure, whatever their place in the source.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from ilpc.dsl.base.members import in_a_name
from ilpc.dsl.base.numbers import Exact
from ilpc.dsl.base.source import Span


@dataclass(frozen=True, slots=True)
class Node:
    span: Span = field(compare=False, repr=False)
    depth: int = field(init=False, compare=False, repr=False)
    has_variables: bool = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        depth, has_variables = 0, type(self) is Variable
        for child in self.children():
            if child.depth > depth:
                depth = child.depth
            has_variables |= child.has_variables
        object.__setattr__(self, "depth", depth + 1)
        object.__setattr__(self, "has_variables", has_variables)

    def children(self) -> tuple["Node", ...]:
        return ()

    def walk(self) -> Iterator["Node"]:
        pending: list[Node] = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += reversed(node.children())


@dataclass(frozen=True, slots=True)
class Number(Node):
    value: Exact


class Quoted(Number):
    """A resolved text, whose `value` is a `Text`. It equals no `Number`."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Word(Node):
    """Text from a spec or a data file. One that is not `is_quoted` may be a number's digits."""

    text: str
    is_quoted: bool = False


@dataclass(frozen=True, slots=True)
class Blank(Node):
    """An empty cell. One that `is_optional`, as in a matrix, puts no tuple into a set."""

    is_optional: bool = False


@dataclass(frozen=True, slots=True)
class Index(Node):
    """The current value of a loop's index. `is_text` is None over a set with no known members."""

    name: str
    is_text: bool | None = field(default=False, compare=False)


@dataclass(frozen=True, slots=True)
class Reference(Node):
    name: str
    indices: tuple[Node, ...] = ()

    def children(self) -> tuple[Node, ...]:
        return self.indices

    @property
    def has_variable_index(self) -> bool:
        return any(index.has_variables for index in self.indices)


class Name(Reference):
    """A name, with any subscripts, before it is known what it names."""

    __slots__ = ()


class Constant(Reference):
    """A `param` or a `let`. With a variable among its indices, this is the table term `T[x]`."""

    __slots__ = ()


class Variable(Reference):
    """With a variable among its indices, this is `x[y]`."""

    __slots__ = ()


class SetName(Reference):
    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Unary(Node):
    operand: Node

    def children(self) -> tuple[Node, ...]:
        return (self.operand,)


class Negate(Unary):
    __slots__ = ()


class Reciprocal(Unary):
    """`a / b` is the product of `a` and the reciprocal of `b`."""

    __slots__ = ()


class Not(Unary):
    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Compound(Node):
    operands: tuple[Node, ...]

    def children(self) -> tuple[Node, ...]:
        return self.operands


class Add(Compound):
    __slots__ = ()


class Multiply(Compound):
    __slots__ = ()


class Items(Compound):
    """A table written out: `[3, 5, 7]`."""

    __slots__ = ()


class Entry(Compound):
    """The parts of a key, and then its value."""

    __slots__ = ()


class Keyed(Compound):
    """A table of `Entry`s: `{"Leeds": 3, "York": 5}`."""

    __slots__ = ()


class Tuple(Compound):
    __slots__ = ()


class Members(Compound):
    """A set written out: `{3, 5, 7}`. An operand that is a set stands for its members."""

    __slots__ = ()


class Interval(Compound):
    """The set `low..high`."""

    __slots__ = ()


class Belongs(Compound):
    """The formula `element in set`."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class OfSet(Compound):
    """A number that is read off the first operand, a set.

    | `function` | Other operands | Value |
    | --- | --- | --- |
    | `size` | | How many members it has |
    | `least`, `greatest` | | Its ends: 1 and 0 if it is empty, and of a range always its own |
    | `position` | A member | Its place, from 1 |
    | `member` | A place from 1, a part from 1 | That part of the member in that place |
    """

    function: str


@dataclass(frozen=True, slots=True)
class UnresolvedCall(Compound):
    """A function or gadget call, before it is known which."""

    name: str


@dataclass(frozen=True, slots=True)
class Element(Compound):
    """The value, the index, and the set of indices of an array that was passed with a `for`.

    Only `Spec.array_uses` holds these. Everywhere else the value stands in its place.
    """

    name: str


@dataclass(frozen=True, slots=True)
class Apply(Compound):
    """`function` is the name of an operator, such as abs or div."""

    function: str


@dataclass(frozen=True, slots=True)
class Compare(Compound):
    """A chain. Each of `operators` is one of = != <= < >= >."""

    operators: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Logic(Compound):
    """`and`, `or` and `xor` take any number of operands, `->` and `<->` two."""

    operator: str


@dataclass(frozen=True, slots=True)
class Power(Node):
    base: Node
    exponent: Node

    def children(self) -> tuple[Node, ...]:
        return (self.base, self.exponent)


@dataclass(frozen=True, slots=True)
class If(Node):
    condition: Node
    then: Node
    otherwise: Node

    def children(self) -> tuple[Node, ...]:
        return (self.condition, self.then, self.otherwise)


@dataclass(frozen=True, slots=True)
class Range(Node):
    """`index in low..high`. An index that the user did not name starts with `#`."""

    index: str
    low: Node
    high: Node

    def children(self) -> tuple[Node, ...]:
        return (self.low, self.high)

    @property
    def indices(self) -> tuple[str, ...]:
        return (self.index,)


@dataclass(frozen=True, slots=True)
class Among(Node):
    """`(p, m) in members`, with an index for each part of a member."""

    indices: tuple[str, ...]
    members: Node

    def children(self) -> tuple[Node, ...]:
        return (self.members,)


Binder: TypeAlias = Range | Among
# Each clause is a `Binder`, or a `where` condition on the indices before it.
Loop: TypeAlias = tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Generator(Node):
    body: Node
    loop: Loop

    def children(self) -> tuple[Node, ...]:
        return (self.body, *self.loop)


@dataclass(frozen=True, slots=True)
class Fold(Generator):
    """`function` is sum, prod, min or max, or one of `QUANTIFIERS`."""

    function: str


class Comprehension(Generator):
    """The set `{body for …}`."""

    __slots__ = ()


QUANTIFIERS = ("forall", "exists")
TABLES = (Items, Keyed)
SETS = (SetName, Members, Interval, Comprehension)


def with_children(node: Node, children: Sequence[Node]) -> Node:
    """The same node over other children, given in the order of `children()`."""
    match node:
        case Reference():
            return replace(node, indices=tuple(children))
        case Unary():
            return replace(node, operand=children[0])
        case Compound():
            return replace(node, operands=tuple(children))
        case Power() | If():
            return type(node)(node.span, *children)
        case Range():
            return Range(node.span, node.index, *children)
        case Among():
            return Among(node.span, node.indices, *children)
        case Generator():
            return replace(node, body=children[0], loop=tuple(children[1:]))
    return node


def without_elements(node: Node) -> Node:
    if isinstance(node, Element):
        return replace(without_elements(node.operands[0]), span=node.span)
    children = list(map(without_elements, node.children()))
    is_same = all(new is old for new, old in zip(children, node.children(), strict=True))
    return node if is_same else with_children(node, children)


def binders(loop: Loop) -> list[Binder]:
    return [clause for clause in loop if isinstance(clause, Range | Among)]


def index_names(loop: Loop) -> list[str]:
    return [index for clause in binders(loop) for index in clause.indices]


def free_indices(node: Node) -> set[str]:
    """Those that it takes from the loops around it."""
    if isinstance(node, Index):
        return {node.name}
    if not isinstance(node, Generator):
        return set().union(*map(free_indices, node.children()))
    free = free_indices(node.body)
    for clause in reversed(node.loop):
        free = free.difference(index_names((clause,))) | free_indices(clause)
    return free


def parts_of(member: Node) -> tuple[Node, ...]:
    return member.operands if isinstance(member, Tuple) else (member,)


def as_one(span: Span, parts: Sequence[Node]) -> Node:
    return parts[0] if len(parts) == 1 else Tuple(span, tuple(parts))


def written_member(members: Node | None, member: tuple[int, ...]) -> Node | None:
    """Where a set that is written out has this member as plain numbers or texts."""
    for operand in members.operands if isinstance(members, Members) else ():
        if tuple(getattr(part, "value", None) for part in parts_of(operand)) == member:
            return operand
    return None


def joined(span: Span, formulas: Sequence[Node], connective: str) -> Node:
    """By `and` or `or`, however few they are."""
    if len(formulas) > 1:
        return Logic(span, tuple(formulas), connective)
    return formulas[0] if formulas else Number(span, int(connective == "and"))


def domain_of(clause: Binder) -> Node:
    return clause.members if isinstance(clause, Among) else Interval(clause.span, clause.children())


def over(span: Span, indices: tuple[str, ...], members: Node) -> Binder:
    if isinstance(members, Interval) and len(indices) == 1:
        return Range(span, indices[0], *members.operands)
    return Among(span, indices, members)


def is_formula(node: Node) -> bool:
    """Whether the node is true or false by its form. As a number, it is then 1 or 0."""
    if isinstance(node, Fold):
        return node.function in QUANTIFIERS
    return isinstance(node, Compare | Logic | Not | Belongs)


def element_name(name: str, indices: "tuple[int, ...] | list[int]") -> str:
    """`x`, `x[1]` or `x[1,Leeds]`: how one variable or one instance of a constraint is named."""
    return f"{name}[{','.join(map(in_a_name, indices))}]" if indices else name
