"""Gives every name and index of the output a legal and unique spelling."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain, count
from typing import Any, cast

from ilpc.compiler.symbolic.algebra.trees import ONCE
from ilpc.dsl.base.source import greek_name
from ilpc.dsl.reading.lines import KEYWORDS
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

_NAME = re.compile(r"[^\W\d][\w\u0300-\u036f]*")
# For each kind of column or let that ilpc adds, the letters that it would like.
_LETTERS: dict[str, Iterable[str]] = {
    "aux": "hwv", "slack": "syt", "bound": "ywt", "bit": "bdaeu", "power": "efgu",
    "digits": "zuvc", "quotient": "qavc", "remainder": "rovc",
    "bits": "LJIP", "base": "BQPV", "table": "ZTYW", "least": "AEFP", "greatest": "EFQV",
    "denominator": "QRVW", "size": ("beta", "omega", "lambda", "sigma"),
}  # fmt: skip
_SPARE_LETTERS = (*"VWXYSTPQRFEJ", "Lambda", "Theta", "Xi", "Psi", "Omega")
_SPARE_SMALL_LETTERS = (*"uafgdcqre", "xi", "eta", "zeta", "rho", "tau", "mu", "nu")


def is_legal(name: str) -> bool:
    """Whether a spec could use this name: it is an identifier, and no keyword."""
    return bool(_NAME.fullmatch(name)) and name not in KEYWORDS


def label_for(wanted: str) -> str:
    """Make `wanted` a legal label for a constraint: `a.b` gives `a_b`, and `in` gives `_in`."""
    label = re.sub(r"\W+", "_", wanted).lstrip("_")
    return label if is_legal(label) or re.fullmatch("[0-9]+", label) else f"_{label}"


def _initial(name: str) -> str:
    r"""The letter or word by which a name is typeset: `Delta` for `Δ`, `Delta2` and `\Delta`."""
    word = re.split(r"[\W\d_]", name.lstrip("\\{ "))[0]
    return (len(word) == 1 and greek_name(word)) or word


class OutputNames:
    """Chooses the names of the output. `spelt` maps each internal name to its output name.

    Indices are named last, and differ from all other names.
    """

    def __init__(self, spec: st.Spec) -> None:
        """Give the spec's declared names their output names, and note which letters they use up."""
        declared = [item.name for item in spec.declarations if isinstance(item, st.Declaration)]
        typeset = [each.tex for each in spec.tex.values()]
        self.spelt = {name: name for name in declared if is_legal(name)}
        # An index must not look like a name that `tex` has given a plain letter, either.
        self._taken = {*self.spelt, *KEYWORDS, *(tex.strip(" {}") for tex in typeset)}
        # The bins' names and the `encode` lines are seldom shown, and so use up no letter.
        lines = spec.pack.body if spec.pack else ()
        packing = [line for line in lines if not isinstance(line, st.Encode)]
        packing += [spec.pack] if spec.pack and not spec.pack.named_bins else []
        statements = filter(None, (*spec.declarations, *spec.constraints, spec.objective, *packing))
        nodes = st.nodes_in(statements)
        indices = [i for node in nodes if isinstance(node, sx.Binder) for i in node.indices]
        self._reserved = {*self._taken, *(index.partition("#")[0] for index in indices)}
        # A letter of ours starts no name of the user's, however that is spelt or typeset.
        self._initials = set(map(_initial, (*declared, *typeset, *indices)))
        self._letters: dict[str, str] = {}
        self.indices: set[str] = set()
        # The indices of loops of one step, which are there only to carry a condition.
        self.once: set[str] = set()
        for name in declared:
            self.add(name, name)

    def add(self, name: str, wanted: str) -> str:
        """Give the internal `name` an output name, unless it has one, and return the output name.

        A new one is `wanted`, made legal and unique.
        """
        if name not in self.spelt:
            wanted = re.sub(r"^(?=\d)", "_", re.sub(r"\W+", "_", wanted))
            numbered = (f"{wanted}_{k}" if k else wanted for k in count())
            self.spelt[name] = next(each for each in numbered if each not in self._taken)
            self._taken.add(self.spelt[name])
        return self.spelt[name]

    def letter(self, kind: str, wanted: Iterable[str]) -> str:
        """Choose the letter that symbols of one `kind`, such as slacks, are printed with.

        It is the first unused one of `wanted`, or else the word `kind` itself. Later calls for that
        kind return the same.
        """
        if kind not in self._letters:
            used = self._initials | self._taken | self.indices
            free = (each for each in wanted if each not in used)
            self._letters[kind] = next(free, kind.strip("#"))
            self._initials.add(self._letters[kind])
        return self._letters[kind]

    def add_symbol(self, name: str, *wanted: str) -> str:
        """Give the internal `name` an unnumbered letter as its output name, and return that.

        It is the first unused letter of `wanted`, or else a spare one.
        """
        return self.add(name, self.letter(name, (*wanted, *_SPARE_LETTERS)))

    def add_numbered(self, name: str, kind: str, role: str = "aux", is_alone: bool = False) -> None:
        """Give the internal `name` an output name of a letter and a number, such as `s1` or `s2`.

        The letter depends on `kind`, or on `role` if the kind has no letters of its own. With
        `is_alone`, the symbol is the only one of its kind and needs no number.
        """
        if name not in self.spelt:
            kind = kind if kind in _LETTERS else role
            wanted = list(_LETTERS.get(kind, "gfu"))
            spare = _SPARE_LETTERS if wanted[0].isupper() else _SPARE_SMALL_LETTERS
            letter = self.letter(kind, (*wanted, *spare))
            numbered = (f"{letter}{k or ''}" for k in count(0 if is_alone else 1))
            self.add(name, next(each for each in numbered if each not in self._taken))

    def statement(self, statement: st.StatementT) -> st.StatementT:
        """The statement with every name and index replaced by its output name."""
        loop, indices = self._renamed_loop(getattr(statement, "loop", ()), {})
        own: dict[str, Any] = {"loop": loop} if loop else {}
        bare = replace(statement, **dict.fromkeys(own, cast(Any, ())))
        if isinstance(statement, st.Declaration):
            own["name"] = self.spelt[statement.name]
        return replace(st.mapped(bare, lambda node: self.node(node, indices)), **own)

    def node(self, node: Node, indices: Mapping[str, str] | None = None) -> Node:
        """The expression with each internal name and index replaced by its output name.

        `indices` maps the indices of the enclosing loops to their output names.
        """
        indices = indices or {}
        if isinstance(node, sx.Index):
            return replace(node, name=indices[node.name])
        if isinstance(node, sx.Generator):
            loop, inside = self._renamed_loop(node.loop, indices)
            return replace(node, body=self.node(node.body, inside), loop=loop)
        node = sx.with_children(node, [self.node(child, indices) for child in node.children()])
        return replace(node, name=self.spelt[node.name]) if isinstance(node, sx.Reference) else node

    def _renamed_loop(self, loop: Loop, outer: Mapping[str, str]) -> tuple[Loop, Mapping[str, str]]:
        """Rename a loop's indices, and the names that it reads, to their output names.

        Returns the new loop, and the map `outer` from indices to output names with the loop's own
        added.
        """
        indices, clauses = dict(outer), []
        for clause in loop:
            clause = self.node(clause, indices)
            if isinstance(clause, sx.Binder):
                for index in clause.indices:
                    indices[index] = self._name_for_index(index, set(indices.values()))
                names = tuple(indices[index] for index in clause.indices)
                clause = sx.over(clause.span, names, sx.domain_of(clause))
            clauses.append(clause)
        return tuple(clauses), indices

    def _name_for_index(self, index: str, used: set[str]) -> str:
        """Choose the output name of a loop index: its own if that is free, or else `i`, `j`, ….

        `used` has the names of the indices in scope. A dummy loop of one step, which only carries a
        condition, gets `once`, `once1`, ….
        """
        if index.startswith(ONCE):
            numbered = (f"once{k or ''}" for k in count())
            name = next(n for n in numbered if n not in used and n not in self._reserved)
            self.once.add(name)
            return name
        wanted = index.partition("#")[0].rstrip("'")
        choices = chain([wanted], "ijklpt", (f"i{number}" for number in count()))
        ours = self._letters.values()
        free = (n for n in choices if n not in used and n not in self._taken and n not in ours)
        name = next(filter(is_legal, free))
        self.indices.add(name)
        return name
