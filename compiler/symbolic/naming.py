"""Gives every name and index of the output a spelling that is legal, and is nobody else's."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain, count
from typing import Any, TypeGuard, cast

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
    return bool(_NAME.fullmatch(name)) and name not in KEYWORDS


def label_for(wanted: str) -> str:
    label = re.sub(r"\W+", "_", wanted).lstrip("_")
    return label if is_legal(label) or re.fullmatch("[0-9]+", label) else f"_{label}"


def _initial(name: str) -> str:
    """The letter or word that it is typeset by: `Δ`, `Delta2` and `\\Delta` have the same."""
    word = re.split(r"[\W\d_]", name.lstrip("\\{ "))[0]
    return (len(word) == 1 and greek_name(word)) or word


def _is_once(clause: Node) -> TypeGuard[sx.Range]:
    return isinstance(clause, sx.Range) and clause.index.startswith(ONCE)


class OutputNames:
    """`spelt` maps a name inside ilpc to the output's. Indices are named last, apart from all."""

    def __init__(self, spec: st.Spec) -> None:
        declared = [item.name for item in spec.declarations if isinstance(item, st.Declaration)]
        typeset = [each.tex for each in spec.tex.values()]
        self.spelt = {name: name for name in declared if is_legal(name)}
        # An index must not look like a name that `tex` has given a plain letter, either.
        self._taken = {*self.spelt, *KEYWORDS, *(tex.strip(" {}") for tex in typeset)}
        packing = (spec.pack, *spec.pack.body) if spec.pack else ()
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
        if name not in self.spelt:
            wanted = re.sub(r"^(?=\d)", "_", re.sub(r"\W+", "_", wanted))
            numbered = (wanted + f"_{k}" * bool(k) for k in count())
            self.spelt[name] = next(each for each in numbered if each not in self._taken)
            self._taken.add(self.spelt[name])
        return self.spelt[name]

    def letter(self, kind: str, wanted: Iterable[str]) -> str:
        """The same one whenever it is asked for. If none is left, it is the word for the kind."""
        if kind not in self._letters:
            used = self._initials | self._taken | self.indices
            free = (each for each in wanted if each not in used)
            self._letters[kind] = next(free, kind.strip("#"))
            self._initials.add(self._letters[kind])
        return self._letters[kind]

    def add_symbol(self, name: str, *wanted: str) -> str:
        """One of a kind."""
        return self.add(name, self.letter(name, (*wanted, *_SPARE_LETTERS)))

    def add_numbered(self, name: str, kind: str, role: str = "aux", is_alone: bool = False) -> None:
        """`s1`, `s2`, …. A kind with no letters of its own has those of its role."""
        if name not in self.spelt:
            kind = kind if kind in _LETTERS else role
            wanted = list(_LETTERS.get(kind, "gfu"))
            spare = _SPARE_LETTERS if wanted[0].isupper() else _SPARE_SMALL_LETTERS
            letter = self.letter(kind, (*wanted, *spare))
            numbered = chain([letter] * is_alone, (f"{letter}{k}" for k in count(1)))
            self.add(name, next(each for each in numbered if each not in self._taken))

    def statement(self, statement: st.StatementT) -> st.StatementT:
        loop, indices = self._loop(getattr(statement, "loop", ()), {})
        own: dict[str, Any] = {"loop": loop} if loop else {}
        bare = replace(statement, **dict.fromkeys(own, cast(Any, ())))
        if isinstance(statement, st.Declaration):
            own["name"] = self.spelt[statement.name]
        return replace(st.mapped(bare, lambda node: self.node(node, indices)), **own)

    def node(self, node: Node, indices: Mapping[str, str] | None = None) -> Node:
        indices = indices or {}
        if isinstance(node, sx.Index):
            return replace(node, name=indices[node.name])
        if isinstance(node, sx.Generator):
            loop, inside = self._loop(node.loop, indices)
            return replace(node, body=self.node(node.body, inside), loop=loop)
        node = sx.with_children(node, [self.node(child, indices) for child in node.children()])
        return replace(node, name=self.spelt[node.name]) if isinstance(node, sx.Reference) else node

    def _loop(self, loop: Loop, outer: Mapping[str, str]) -> tuple[Loop, Mapping[str, str]]:
        indices, clauses = dict(outer), []
        for clause in loop:
            clause = self.node(clause, indices)
            if _is_once(clause):
                indices[clause.index] = self._once(set(indices.values()))
                clause = replace(clause, index=indices[clause.index])
            elif isinstance(clause, sx.Binder):
                for index in clause.indices:
                    indices[index] = self._index(index, set(indices.values()))
                names = tuple(indices[index] for index in clause.indices)
                clause = sx.over(clause.span, names, sx.domain_of(clause))
            clauses.append(clause)
        return tuple(clauses), indices

    def _once(self, used: set[str]) -> str:
        numbered = ("once" + str(k) * bool(k) for k in count())
        name = next(each for each in numbered if each not in used and each not in self._reserved)
        self.once.add(name)
        return name

    def _index(self, index: str, used: set[str]) -> str:
        wanted = index.partition("#")[0].rstrip("'")
        choices = chain([wanted], "ijklpt", (f"i{number}" for number in count()))
        ours = self._letters.values()
        free = (n for n in choices if n not in used and n not in self._taken and n not in ours)
        name = next(filter(is_legal, free))
        self.indices.add(name)
        return name
