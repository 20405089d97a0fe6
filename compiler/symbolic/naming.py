"""Gives every name and index of the output a spelling that is legal, and is nobody else's."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain, count
from typing import Any, cast

from ilpc.dsl.reading.lines import KEYWORDS
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

_NAME = re.compile(r"[^\W\d][\w\u0300-\u036f]*")
_LETTERS = {"aux": "hwv", "slack": "syt", "bound": "ywt"}


def is_legal(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) and name not in KEYWORDS


def label_for(wanted: str) -> str:
    label = re.sub(r"\W+", "_", wanted).lstrip("_")
    return label if is_legal(label) or re.fullmatch("[0-9]+", label) else f"_{label}"


class Names:
    """`spelt` maps a name inside ilpc to the output's. Indices are named last, apart from all."""

    def __init__(self, declared: Iterable[str], typeset: Iterable[str]) -> None:
        declared = list(declared)
        self.spelt = {name: name for name in declared if is_legal(name)}
        # An index must not look like a name that `tex` has given a plain letter, either.
        self._taken = {*self.spelt, *KEYWORDS, *(tex.strip(" {}") for tex in typeset)}
        self._letters: dict[str, str] = {}
        self.indices: set[str] = set()
        for name in declared:
            self.add(name, name)

    def add(self, name: str, wanted: str) -> str:
        if name not in self.spelt:
            wanted = re.sub(r"^(?=\d)", "_", re.sub(r"\W+", "_", wanted))
            numbered = (wanted + f"_{k}" * bool(k) for k in count())
            self.spelt[name] = next(each for each in numbered if each not in self._taken)
            self._taken.add(self.spelt[name])
        return self.spelt[name]

    def add_column(self, name: str, role: str) -> None:
        """`s1`, `s2`, …, with a letter that starts no name of the user's."""
        if name not in self.spelt:
            if role not in self._letters:
                initials = {re.split(r"[\d_]", taken)[0] for taken in self._taken}
                self._letters[role] = next((c for c in _LETTERS[role] if c not in initials), role)
            numbered = (f"{self._letters[role]}{k}" for k in count(1))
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
            if isinstance(clause, sx.Binder):
                for index in clause.indices:
                    indices[index] = self._index(index, set(indices.values()))
                names = tuple(indices[index] for index in clause.indices)
                clause = sx.over(clause.span, names, sx.domain_of(clause))
            clauses.append(clause)
        return tuple(clauses), indices

    def _index(self, index: str, used: set[str]) -> str:
        wanted = index.partition("#")[0].rstrip("'")
        choices = chain([wanted], "ijklpt", (f"i{number}" for number in count()))
        name = next(n for n in choices if is_legal(n) and n not in used and n not in self._taken)
        self.indices.add(name)
        return name
