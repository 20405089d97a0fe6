"""The statements of a spec, and the resolved `Spec` that the compiler and the checker both read."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias, TypeGuard, TypeVar

from ilpc.dsl.base.errors import Diagnostic
from ilpc.dsl.base.members import Text
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.tree.syntax import Index, Loop, Name, Node, Reference


@dataclass(frozen=True, eq=False, repr=False)
class Statement:
    span: Span

    # One for all of them: making one for each would slow every start.
    def __repr__(self) -> str:
        return f"<{type(self).__name__} at {self.span.place}>"


@dataclass(frozen=True, eq=False, repr=False)
class Declaration(Statement):
    """One name, with an element for each step of `loop`."""

    name: str
    loop: Loop


@dataclass(frozen=True, eq=False, repr=False)
class Let(Declaration):
    """`value` is an expression in the loop's indices, or a table of `Items` and `Keyed`."""

    value: Node


@dataclass(frozen=True, eq=False, repr=False)
class Parameter(Declaration):
    """Like `Let`. `given` says that the value came from outside and replaced the default.

    A value that `is_inferred` was read off a table. Each element is a member of `among`.
    """

    value: Node | None
    given: bool = False
    is_inferred: bool = False
    among: Node | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Set(Declaration):
    """Like `Parameter`, but one that `is_derived` cannot be given. `of` has a set for each part."""

    value: Node | None
    of: tuple[Node, ...] = ()
    is_derived: bool = False
    given: bool = False
    is_inferred: bool = False
    parts: int = 1


@dataclass(frozen=True, eq=False, repr=False)
class Variables(Declaration):
    """A missing bound is inferred. Only a column of an LP or MPS file `may_be_unbounded`.

    The resolver turns `values` into the bounds and, unless it is a range, a constraint.
    """

    low: Node | None
    high: Node | None
    may_be_unbounded: bool = False
    values: Node | None = None
    is_text: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Quantified(Statement):
    """A formula that is stated for each step of `loop`."""

    formula: Node
    loop: Loop


@dataclass(frozen=True, eq=False, repr=False)
class Assertion(Quantified):
    message: str | None


@dataclass(frozen=True, eq=False, repr=False)
class Constraint(Quantified):
    """In a `Spec` labels are unique, and the third constraint is `#3` if it was given none."""

    label: str
    starred: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Objective(Statement):
    sense: str
    expression: Node


class Claim(Quantified):
    """The formula holds in every solution."""


@dataclass(frozen=True, eq=False, repr=False)
class CountClaim(Statement):
    count: Node


class Total(Quantified):
    """An equation in which a variable stands for its total over all the bins."""


@dataclass(frozen=True, eq=False, repr=False)
class Guess(Statement):
    """The totals of these variables are guessed. A variable with no subscript is a whole array.

    With no variables, it is `guess helpers`: every added column whose total is still open.
    """

    variables: tuple[Node, ...]
    low: Node | None
    high: Node | None
    loop: Loop


@dataclass(frozen=True, eq=False, repr=False)
class Each(Statement):
    """Each joint value of these variables (or whole arrays) is used in `times` bins."""

    variables: tuple[Node, ...]
    times: Node


@dataclass(frozen=True, eq=False, repr=False)
class Decode(Statement):
    """In every bin where `condition` holds, the source's variable `name[indices]` has the value.

    `texts` says of each index, and then of the value, whether it is text.
    """

    name: str
    indices: tuple[Node, ...]
    value: Node
    loop: Loop
    condition: Node | None = None
    texts: tuple[bool, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Sample(Statement):
    """`check --sample` draws the entries or the members of these names from `among`."""

    names: tuple[Name, ...]
    among: Node


@dataclass(frozen=True, eq=False, repr=False)
class Pack(Statement):
    """`source` names the spec of the problem that is reduced from."""

    bins: Node
    body: tuple[Statement, ...] = ()
    source: "Import | None" = None


@dataclass(frozen=True, eq=False, repr=False)
class Import(Statement):
    target: str
    is_path: bool


@dataclass(frozen=True, eq=False, repr=False)
class Tex(Statement):
    name: str
    tex: str


@dataclass(frozen=True)
class Formal:
    """A gadget's parameter. An array also names each index's ends, `x[a..b]`, or set, `x[S]`."""

    name: str
    indices: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, eq=False, repr=False)
class Gadget(Statement):
    """A block of statements, or with `value` a named expression."""

    name: str
    formals: tuple[Formal, ...]
    body: tuple[Statement, ...] = ()
    value: Node | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Unreadable(Statement):
    """A statement with a syntax error. It may have been meant to declare any of `names`."""

    names: frozenset[str]


@dataclass(frozen=True, eq=False, repr=False)
class ClaimOrConstraint(Statement):
    """`claim -a <= 0`, which is a constraint only if `claim` is a name of the spec."""

    claim: Statement
    constraint: Constraint


StatementT = TypeVar("StatementT", bound=Statement)


def expressions(statement: Statement) -> list[Node]:
    """What the statement reads at each step of its loop."""
    own = [value for value in vars(statement).values() if isinstance(value, Node)]
    return [*own, *getattr(statement, "variables", ()), *getattr(statement, "indices", ())]


def every_node(statement: Statement) -> Iterator[Node]:
    """Of its loop, its expressions and its `of`."""
    own = (*getattr(statement, "loop", ()), *expressions(statement), *getattr(statement, "of", ()))
    return (part for node in own for part in node.walk())


def nodes_in(parts: Iterable[Statement | Node]) -> Iterator[Node]:
    for part in parts:
        yield from part.walk() if isinstance(part, Node) else every_node(part)


def names_read(parts: Iterable[Statement | Node]) -> set[str]:
    return {node.name for node in nodes_in(parts) if isinstance(node, Reference)}


def can_be_given(statement: Statement) -> TypeGuard[Parameter | Set]:
    is_set = isinstance(statement, Set) and not statement.is_derived
    return is_set or isinstance(statement, Parameter)


def has_a_formula(item: Parameter | Set) -> bool:
    """Whether its value is worked out from others."""
    parts = item.value.walk() if item.value and not item.given else ()
    return any(isinstance(part, Reference | Index) for part in parts)


def mapped(statement: StatementT, function: Callable[[Node], Node]) -> StatementT:
    """With the function applied to each expression, and to each clause of the loop."""

    def part(value: Any) -> Any:
        if type(value) is tuple:
            return tuple(map(part, value))
        if isinstance(value, Statement):
            return mapped(value, function)
        return function(value) if isinstance(value, Node) else value

    return replace(statement, **{name: part(value) for name, value in vars(statement).items()})


class Wanted(NamedTuple):
    """What a reader of data may know of a parameter or a set.

    `keys` counts the parts of an element's key, and `parts` those of a set's member. Either is None
    where the data decide it. A parameter that `may_be_text` is declared `in` a set, or has a text
    as its default. A table `sets_its_size` if a length or a set of its indices has no value.
    """

    is_set: bool
    keys: int | None
    parts: int | None = 1
    may_be_text: bool = False
    # Where `keys` is None: how many there are if no set holds tuples.
    fewest_keys: int = 2
    sets_its_size: bool = False
    # Whether its two indices run over the same set.
    is_square: bool = False


class Given(NamedTuple):
    values: Mapping[str, Node]
    warnings: tuple[Diagnostic, ...] = ()


# From a spec's statements, as they are written, to what it is given.
Supply: TypeAlias = Callable[[Sequence[Statement]], Given]


@dataclass(frozen=True, eq=False)
class Spec:
    """A whole model: imports read, gadgets expanded, every name resolved.

    `declarations` holds parameters, sets, lets, assertions and variables, each after what it uses.
    Statements with an error are left out and listed in `errors`, which compiling raises.
    `aliases` gives, for a column of a file that ilpc wrote, its name in the spec and its offset.
    `array_uses` repeats the statements that read an array passed with a `for`, with `Element`s.
    `texts` holds every text, in the order of their numbers.
    Of an LP or MPS file, the declarations and the constraints are those of `tables.py`.
    """

    source: Source
    declarations: Sequence[Declaration | Assertion]
    constraints: Sequence[Constraint]
    objective: Objective | None = None
    claims: tuple[Claim | CountClaim, ...] = ()
    pack: Pack | None = None
    tex: Mapping[str, Tex] = field(default_factory=dict)
    errors: tuple[Diagnostic, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    aliases: Mapping[str, tuple[str, int]] = field(default_factory=dict)
    array_uses: tuple[Statement, ...] = ()
    texts: tuple[Text, ...] = ()
