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
    """A node of the syntax tree, with the `span` of source text that it came from.

    `depth` is the height of the tree under it, and `has_variables` says whether that tree holds a
    `Variable`.
    """

    span: Span = field(compare=False, repr=False)
    depth: int = field(init=False, compare=False, repr=False)
    has_variables: bool = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        """Compute the node's `depth` and `has_variables` from those of its children."""
        depth, has_variables = 0, type(self) is Variable
        for child in self.children():
            if child.depth > depth:
                depth = child.depth
            has_variables |= child.has_variables
        object.__setattr__(self, "depth", depth + 1)
        object.__setattr__(self, "has_variables", has_variables)

    def children(self) -> tuple["Node", ...]:
        """The nodes directly under this one."""
        return ()

    def walk(self) -> Iterator["Node"]:
        """Yield this node and every node under it, parents first and from left to right."""
        pending: list[Node] = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += reversed(node.children())


@dataclass(frozen=True, slots=True)
class Number(Node):
    """An exact number, such as `3` or `0.25`."""

    value: Exact


class Quoted(Number):
    """A text such as `"Leeds"`, once resolved. Its `value` is a `Text`. It equals no `Number`."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Word(Node):
    """A text before it is resolved: `"Leeds"` in a spec, or `Leeds` in a data file.

    Unless it `is_quoted`, it may turn out to be the digits of a number.
    """

    text: str
    is_quoted: bool = False


@dataclass(frozen=True, slots=True)
class Blank(Node):
    """A missing value in data: an empty cell, JSON's `null` or MiniZinc's `<>`.

    A blank that `is_optional`, as in a matrix, adds no tuple to a set that is inferred from the
    keys.
    """

    is_optional: bool = False


@dataclass(frozen=True, slots=True)
class Index(Node):
    """A use of a loop's index, such as the `i` of `x[i]` in `x[i] <= 1 for i in 1..n`.

    `is_text` says whether its values are text. It is None over a set with no known members.
    """

    name: str
    is_text: bool | None = field(default=False, compare=False)


@dataclass(frozen=True, slots=True)
class Reference(Node):
    """A name with any subscripts, such as `n` or `x[i, j]`. The subclass says what it names."""

    name: str
    indices: tuple[Node, ...] = ()

    def children(self) -> tuple[Node, ...]:
        return self.indices

    @property
    def has_variable_index(self) -> bool:
        """Whether a subscript depends on a variable, as in `T[x]`."""
        return any(index.has_variables for index in self.indices)


class Name(Reference):
    """A name such as `x[i]` as the parser reads it, before it is known what it names."""

    __slots__ = ()


class Constant(Reference):
    """A use of a `param` or a `let`: `n` or `w[i]`. With a variable index, a look-up `T[x]`."""

    __slots__ = ()


class Variable(Reference):
    """A use of a `var`: `x` or `x[i]`. With a variable index, a look-up `x[y]`."""

    __slots__ = ()


class SetName(Reference):
    """A use of a declared set: `Cities`, or `Neighbours[v]`."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Unary(Node):
    """The base of the nodes that have one operand."""

    operand: Node

    def children(self) -> tuple[Node, ...]:
        return (self.operand,)


class Negate(Unary):
    """`-a`. The difference `a - b` is the sum of `a` and `-b`."""

    __slots__ = ()


class Reciprocal(Unary):
    """One divided by the operand. `a / b` is the product of `a` and the reciprocal of `b`."""

    __slots__ = ()


class Not(Unary):
    """The formula `not a`."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Compound(Node):
    """The base of the nodes that have any number of operands."""

    operands: tuple[Node, ...]

    def children(self) -> tuple[Node, ...]:
        return self.operands


class Add(Compound):
    """A sum of terms: `a + b + c`."""

    __slots__ = ()


class Multiply(Compound):
    """A product of factors: `a*b*c`."""

    __slots__ = ()


class Items(Compound):
    """A table written out as a list: `[3, 5, 7]`."""

    __slots__ = ()


class Entry(Compound):
    """An entry of a `Keyed` table: `(1, 2): 5`. Its operands are the key's parts and the value."""

    __slots__ = ()


class Keyed(Compound):
    """A table written out with keys: `{"Leeds": 3, "York": 5}`. Each operand is an `Entry`."""

    __slots__ = ()


class Tuple(Compound):
    """A member with several parts: `(i, j)`."""

    __slots__ = ()


class Members(Compound):
    """A set written out: `{3, 5, 7}`. An operand that is a set stands for its members."""

    __slots__ = ()


class Interval(Compound):
    """The set of the integers from one operand to the other: `low..high`."""

    __slots__ = ()


class Belongs(Compound):
    """The formula `element in set`."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class OfSet(Compound):
    """A number or text that is read off a set, as in `size(S)`. The set is the first operand.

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
    """A call `f(a, b)` as the parser reads it, before `f` is known as a function or a gadget."""

    name: str


@dataclass(frozen=True, slots=True)
class Element(Compound):
    """A gadget's use `x[k]` of an array that was passed as `[y[i] for i in S]`, or as a list.

    Its operands are the value, the index, and the array's set of indices. Only `Spec.array_uses`
    holds such nodes. Everywhere else the value stands in their place.
    """

    name: str


@dataclass(frozen=True, slots=True)
class Apply(Compound):
    """An operator applied to its operands: `abs(x)` or `a div b`. `function` is its name."""

    function: str


@dataclass(frozen=True, slots=True)
class Compare(Compound):
    """A comparison or a chain of them: `0 <= x < n`. Each operator is one of = != <= < >= >."""

    operators: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Logic(Compound):
    """Formulas joined by a connective: `a and b`.

    `and`, `or` and `xor` take any number of operands, and `->` and `<->` take two.
    """

    operator: str


@dataclass(frozen=True, slots=True)
class Power(Node):
    """`base^exponent`."""

    base: Node
    exponent: Node

    def children(self) -> tuple[Node, ...]:
        return (self.base, self.exponent)


@dataclass(frozen=True, slots=True)
class If(Node):
    """The expression `if condition then a else b`."""

    condition: Node
    then: Node
    otherwise: Node

    def children(self) -> tuple[Node, ...]:
        return (self.condition, self.then, self.otherwise)


@dataclass(frozen=True, slots=True)
class Range(Node):
    """A loop's clause over a range: `i in low..high`.

    An index that the user did not name, as in `x[1..3]`, starts with `#`.
    """

    index: str
    low: Node
    high: Node

    def children(self) -> tuple[Node, ...]:
        return (self.low, self.high)

    @property
    def indices(self) -> tuple[str, ...]:
        """The names that this clause binds: only its index. An `Among` may bind several."""
        return (self.index,)


@dataclass(frozen=True, slots=True)
class Among(Node):
    """A loop's clause over a set: `(p, m) in Routes`, with an index for each part of a member."""

    indices: tuple[str, ...]
    members: Node

    def children(self) -> tuple[Node, ...]:
        return (self.members,)


Binder: TypeAlias = Range | Among
# Each clause is a `Binder`, or a `where` condition on the indices before it.
Loop: TypeAlias = tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Generator(Node):
    """`body for i in 1..n` as the parser reads it, and the base of the nodes with a loop."""

    body: Node
    loop: Loop

    def children(self) -> tuple[Node, ...]:
        return (self.body, *self.loop)


@dataclass(frozen=True, slots=True)
class Fold(Generator):
    """`sum(body for i in 1..n)`. `function` is sum, prod, min or max, or one of `QUANTIFIERS`."""

    function: str


class Comprehension(Generator):
    """The set of a body's values over a loop: `{2*i for i in 1..n}`."""

    __slots__ = ()


QUANTIFIERS = ("forall", "exists")
TABLES = (Items, Keyed)
SETS = (SetName, Members, Interval, Comprehension)


def with_children(node: Node, children: Sequence[Node]) -> Node:
    """A copy of `node` with other children, which are given in the order of `children()`."""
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
    """The tree with each `Element` node replaced by the value that it wraps."""
    if isinstance(node, Element):
        return replace(without_elements(node.operands[0]), span=node.span)
    children = list(map(without_elements, node.children()))
    is_same = all(new is old for new, old in zip(children, node.children(), strict=True))
    return node if is_same else with_children(node, children)


def binders(loop: Loop) -> list[Binder]:
    """The clauses of `loop` that bind indices, without its `where` conditions."""
    return [clause for clause in loop if isinstance(clause, Range | Among)]


def index_names(loop: Loop) -> list[str]:
    """The names of all the indices that `loop` binds, in order."""
    return [index for clause in binders(loop) for index in clause.indices]


def free_indices(node: Node) -> set[str]:
    """The names of the indices that `node` uses and does not bind itself."""
    if isinstance(node, Index):
        return {node.name}
    if not isinstance(node, Generator):
        return set().union(*map(free_indices, node.children()))
    free = free_indices(node.body)
    for clause in reversed(node.loop):
        free = free.difference(index_names((clause,))) | free_indices(clause)
    return free


def parts_of(member: Node) -> tuple[Node, ...]:
    """The parts of a `Tuple`. Any other node is its own only part."""
    return member.operands if isinstance(member, Tuple) else (member,)


def all_parts(members: Sequence[Node]) -> tuple[Node, ...]:
    """The nodes with each `Tuple` replaced by its parts: `a, (b, c)` gives `a, b, c`."""
    return tuple([part for member in members for part in parts_of(member)])


def as_one(span: Span, parts: Sequence[Node]) -> Node:
    """One node for `parts`: a `Tuple` of them, or the part itself if there is only one."""
    return parts[0] if len(parts) == 1 else Tuple(span, tuple(parts))


def written_member(members: Node | None, member: tuple[int, ...]) -> Node | None:
    """The node that spells `member` in a set that is written out in braces, or None.

    Only plain numbers and texts are found, and no expressions.
    """
    if isinstance(members, Members):
        for operand in members.operands:
            if tuple(getattr(part, "value", None) for part in parts_of(operand)) == member:
                return operand
    return None


def joined(span: Span, formulas: Sequence[Node], connective: str) -> Node:
    """Join `formulas` by the `connective`, which is `and` or `or`.

    A single formula is returned as it is. With no formulas, the result is 1 for `and` and 0 for
    `or`.
    """
    if len(formulas) > 1:
        return Logic(span, tuple(formulas), connective)
    return formulas[0] if formulas else Number(span, int(connective == "and"))


def interval(low: int, high: int, span: Span) -> Interval:
    return Interval(span, (Number(span, low), Number(span, high)))


def domain_of(clause: Binder) -> Node:
    """The set that a loop's clause runs over: `1..n` for `i in 1..n`."""
    return clause.members if isinstance(clause, Among) else Interval(clause.span, clause.children())


def over(span: Span, indices: tuple[str, ...], members: Node) -> Binder:
    """The loop clause `indices in members`: a `Range` if it can be, and otherwise an `Among`."""
    if isinstance(members, Interval) and len(indices) == 1:
        return Range(span, indices[0], *members.operands)
    return Among(span, indices, members)


def is_formula(node: Node) -> bool:
    """Whether the node is true or false by its form. As a number, it is then 1 or 0."""
    if isinstance(node, Fold):
        return node.function in QUANTIFIERS
    return isinstance(node, Compare | Logic | Not | Belongs)


def element_name(name: str, indices: "tuple[int, ...] | list[int]") -> str:
    """The name of one variable, or of one instance of a constraint: `x`, `x[1]`, `x[1,Leeds]`."""
    return f"{name}[{','.join(map(in_a_name, indices))}]" if indices else name
