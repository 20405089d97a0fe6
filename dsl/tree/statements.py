"""The statements of a spec, and the resolved `Spec` that the compiler and the checker both read."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NamedTuple, TypeAlias, TypeGuard, TypeVar

from ilpc.dsl.base.errors import Diagnostic
from ilpc.dsl.base.members import Text
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.tree.syntax import Index, Loop, Name, Node, Reference


@dataclass(frozen=True, eq=False, repr=False)
class Statement:
    """A statement of a spec, with the `span` of source text that messages point at."""

    span: Span

    # Shared by all the subclasses, since generating a `__repr__` for each would slow every start.
    def __repr__(self) -> str:
        return f"<{type(self).__name__} at {self.span.place}>"


@dataclass(frozen=True, eq=False, repr=False)
class Declaration(Statement):
    """A statement that declares a name, with an element for each step of `loop`."""

    name: str
    loop: Loop


@dataclass(frozen=True, eq=False, repr=False)
class Let(Declaration):
    """A derived constant: `let half[i in 1..n] = w[i] div 2`.

    `value` is an expression in the loop's indices, or a table of `Items` and `Keyed`.
    """

    value: Node


@dataclass(frozen=True, eq=False, repr=False)
class Parameter(Declaration):
    """A constant that can be set from outside: `param n in 1..9 = 3`.

    `value` is as for `Let`. `given` says that it came from outside and replaced the default, and
    `is_inferred` that it was read off a table, as a length is. Each element must be a member of
    `among`.
    """

    value: Node | None
    given: bool = False
    is_inferred: bool = False
    among: Node | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Set(Declaration):
    """A declared set: `set Routes of (Plants, Markets) = {…}`.

    `value`, `given` and `is_inferred` are as for `Parameter`, but a set that `is_derived` cannot be
    given a value. A member has so many `parts`, and `of` has a set for each part.
    """

    value: Node | None
    of: tuple[Node, ...] = ()
    is_derived: bool = False
    given: bool = False
    is_inferred: bool = False
    parts: int = 1


@dataclass(frozen=True, eq=False, repr=False)
class Variables(Declaration):
    """A variable or an array of variables: `var x[1..n] in low..high`.

    A missing bound is inferred. Only a column of an LP or MPS file `may_be_unbounded`. `values` is
    the set after `in`, which the resolver turns into the bounds and, unless it is a range, a
    constraint.
    """

    low: Node | None
    high: Node | None
    may_be_unbounded: bool = False
    values: Node | None = None
    is_text: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Quantified(Statement):
    """The base of the statements that state a formula for each step of `loop`."""

    formula: Node
    loop: Loop


@dataclass(frozen=True, eq=False, repr=False)
class Assertion(Quantified):
    """A condition on the parameters: `assert n >= 1, "message"`."""

    message: str | None


@dataclass(frozen=True, eq=False, repr=False)
class Constraint(Quantified):
    """A constraint: `cap: x[i] <= 1 for i in 1..n`. It is `starred` if its label is `cap*`.

    In a `Spec` labels are unique, and the third constraint is `#3` if it was given no label.
    """

    label: str
    starred: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Objective(Statement):
    """`minimize expression` or `maximize expression`. `sense` is the keyword."""

    sense: str
    expression: Node


class Claim(Quantified):
    """`claim x <= 3`, which says that the formula holds in every solution."""


@dataclass(frozen=True, eq=False, repr=False)
class CountClaim(Statement):
    """`claim 5 solutions`, which says how many solutions the spec has."""

    count: Node


class Total(Quantified):
    """`total gain = 10` in a `pack` block. A variable stands for its total over all the bins."""


@dataclass(frozen=True, eq=False, repr=False)
class Guess(Statement):
    """`guess x, y in low..high` in a `pack` block: the totals of these variables are guessed.

    A variable with no subscript is a whole array. With no variables, the line is `guess helpers`,
    which means every added column whose total is still open.
    """

    variables: tuple[Node, ...]
    low: Node | None
    high: Node | None
    loop: Loop


@dataclass(frozen=True, eq=False, repr=False)
class Each(Statement):
    """`each x, y used 2 times` in a `pack` block.

    Each joint value of these variables, or of these whole arrays, is used in `times` bins.
    """

    variables: tuple[Node, ...]
    times: Node


class SourceRead(NamedTuple):
    """A use of a source problem's variable in an `encode` line.

    `texts` says of each index, and then of the value, whether the line takes it for text. It is
    None where the line would do with either. A use that `is_a_formula` must be 0 or 1.
    """

    variable: Reference
    texts: tuple[bool | None, ...]
    is_a_formula: bool


@dataclass(frozen=True, eq=False, repr=False)
class Encode(Statement):
    """`encode taken = take[t]` in a `pack` block: in each bin, the variable `target` has `value`.

    In `value` every variable is the source problem's, and `reads` lists those. Once the line is
    resolved, its `loop` starts with the block's `named_bins`.
    """

    target: Reference
    value: Node
    loop: Loop
    reads: tuple[SourceRead, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Decode(Statement):
    """`decode take[i] = taken where condition` in a `pack` block.

    In every bin where `condition` holds, the source problem's variable `name[indices]` has the
    `value`. `texts` says of each index, and then of the value, whether it is text.
    """

    name: str
    indices: tuple[Node, ...]
    value: Node
    loop: Loop
    condition: Node | None = None
    texts: tuple[bool, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Sample(Statement):
    """`sample w in 1..9` in a `pack` block.

    `check --sample` draws the entries or the members of these `names` from `among`.
    """

    names: tuple[Name, ...]
    among: Node


@dataclass(frozen=True, eq=False, repr=False)
class Pack(Statement):
    """The block `pack bins for "problem" { … }`, which makes the spec a reduction.

    `source` names the spec of the problem that is reduced from. With `pack t in 1..n`, there is a
    bin for each step of the loop `named_bins`, and `bins` counts those.
    """

    bins: Node
    body: tuple[Statement, ...] = ()
    source: "Import | None" = None
    named_bins: Loop = ()

    def lines(self, kind: type["StatementT"]) -> list["StatementT"]:
        """The block's lines of one kind, in order."""
        return [line for line in self.body if isinstance(line, kind)]


@dataclass(frozen=True, eq=False, repr=False)
class Import(Statement):
    """`import name` from the library, or `import "file"`, whose target `is_path`."""

    target: str
    is_path: bool


@dataclass(frozen=True, eq=False, repr=False)
class Tex(Statement):
    """`tex name = "…"`, which says how a name is typeset in LaTeX."""

    name: str
    tex: str


@dataclass(frozen=True)
class Formal:
    """A gadget's parameter. An array also names each index's ends, `x[a..b]`, or set, `x[S]`."""

    name: str
    indices: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, eq=False, repr=False)
class Gadget(Statement):
    """A block `gadget f(a) { … }`, or with a `value` the named expression `gadget f(a) = …`."""

    name: str
    formals: tuple[Formal, ...]
    body: tuple[Statement, ...] = ()
    value: Node | None = None

    @property
    def parameter_names(self) -> list[str]:
        """Every name that the gadget's parameters define: `x`, `a` and `b` for `x[a..b]`."""
        return [name for each in self.formals for name in chain([each.name], *each.indices)]


@dataclass(frozen=True, eq=False, repr=False)
class Unreadable(Statement):
    """A statement with a syntax error. It may have been meant to declare any of `names`."""

    names: frozenset[str]


@dataclass(frozen=True, eq=False, repr=False)
class ClaimOrConstraint(Statement):
    """Both readings of `claim -a <= 0`, which is a constraint only if the spec names a `claim`."""

    claim: Statement
    constraint: Constraint


# The declarations whose value is known before anything is solved.
Valued: TypeAlias = Let | Parameter | Set
StatementT = TypeVar("StatementT", bound=Statement)


def expressions(statement: Statement) -> list[Node]:
    """The expressions that the statement evaluates at each step of its loop."""
    own = [value for value in vars(statement).values() if isinstance(value, Node)]
    return [*own, *getattr(statement, "variables", ()), *getattr(statement, "indices", ())]


def every_node(statement: Statement) -> Iterator[Node]:
    """Yield every node in the statement's loop, its expressions and a set's `of`."""
    own = (*getattr(statement, "loop", ()), *expressions(statement), *getattr(statement, "of", ()))
    return (part for node in own for part in node.walk())


def nodes_in(parts: Iterable[Statement | Node]) -> Iterator[Node]:
    """Yield every node in the given statements and expressions."""
    for part in parts:
        yield from part.walk() if isinstance(part, Node) else every_node(part)


def names_read(parts: Iterable[Statement | Node]) -> set[str]:
    """The names of the constants, sets and variables that the statements and expressions use."""
    return {node.name for node in nodes_in(parts) if isinstance(node, Reference)}


def can_be_given(statement: Statement) -> TypeGuard[Parameter | Set]:
    """Whether the statement takes a value from outside: a parameter, or a set not derived."""
    is_set = isinstance(statement, Set) and not statement.is_derived
    return is_set or isinstance(statement, Parameter)


def has_a_formula(item: Parameter | Set) -> bool:
    """Whether the value of a parameter or a set is a default that uses other names or indices."""
    parts = item.value.walk() if item.value and not item.given else ()
    return any(isinstance(part, Reference | Index) for part in parts)


def mapped(statement: StatementT, function: Callable[[Node], Node]) -> StatementT:
    """A copy of the statement, with `function` applied to each expression and each loop clause."""

    def map_field(value: Any) -> Any:
        """Apply `function` to the nodes in one field, through tuples and nested statements."""
        if type(value) is tuple:
            return tuple(map(map_field, value))
        if isinstance(value, Statement):
            return mapped(value, function)
        return function(value) if isinstance(value, Node) else value

    return replace(statement, **{name: map_field(old) for name, old in vars(statement).items()})


class Wanted(NamedTuple):
    """The shape of the value that a parameter or a set takes, for the readers of data.

    `keys` counts the parts of an element's key, and `parts` those of a set's member. Either is None
    where the data decide it. A parameter that `may_be_text` is declared `in` a set, or has a text
    as its default. A table `sets_its_size` if a length or a set of its indices has no value.
    """

    is_set: bool
    keys: int | None
    parts: int | None = 1
    may_be_text: bool = False
    # Where `keys` is None: how many parts a key has if no set holds tuples.
    fewest_keys: int = 2
    sets_its_size: bool = False
    # Whether its two indices run over the same set.
    is_square: bool = False


class Given(NamedTuple):
    """The values that come from outside a spec, by name, and the warnings from reading them."""

    values: Mapping[str, Node]
    warnings: tuple[Diagnostic, ...] = ()


# A function that takes a spec's parsed statements, and returns the values that the spec is given.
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
