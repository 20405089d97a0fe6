"""What the parts of a typeset appendix share: symbols, tags, and the lets still to be defined."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, groupby
from pathlib import PurePath
from typing import NamedTuple

from ilpc.compiler.declare.connectives import is_inequality
from ilpc.compiler.symbolic.algebra.trees import NOWHERE
from ilpc.compiler.symbolic.appendix import Appendix
from ilpc.dsl.base.source import greek_name
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.formats.common.appendix_text import typical_element
from ilpc.formats.latex import printer as tex
from ilpc.formats.latex.layout import PAGE, Line, after_a_formula
from ilpc.formats.latex.widths import width

# The symbols that the prose needs, each with the letters to try for it, the best first.
_LETTERS = {"capacity": "CB", "largest": "RWV", "variable": "vwu", "place": "pqa", "upper": "uab"}
_BETWEEN = ", \\quad "


class Tag(NamedTuple):
    r"""The `text` that a row is tagged with, and the `key` for its `\label`."""

    text: str
    key: str

    def __str__(self) -> str:
        return f"({self.text})"


class TexVocabulary:
    """The printer, letters and tags of one appendix, and the lets not yet introduced."""

    def __init__(self, appendix: Appendix) -> None:
        """Choose an appendix's TeX symbols, and the equation tags of its constraints and rows."""
        self.appendix = appendix
        last, spec = appendix.sections[-1], appendix.spec
        own = {kind: appendix.names.add_symbol(f"#{kind}", *_LETTERS[kind]) for kind in _LETTERS}
        instance = last.instance
        guesses = instance.guesses if instance else ()
        columns = (column.declaration for column in last.columns)
        declared = [*appendix.declarations, *appendix.lets, *columns, *last.lets]
        for guess in guesses:
            name = next(iter(st.names_read([guess.symbol])))
            declared.append(st.Let(NOWHERE, name, guess.loop, guess.low))
        # More primes than any name of the spec has.
        own_primes = (each.tex.count("'") + each.tex.count("prime") for each in spec.tex.values())
        primes = "'" * (max(own_primes, default=0) + 1)
        aliases = {new: old + primes for new, old in appendix.shifted_from.items()}
        declared = [item for item in declared if getattr(item, "name", None) not in aliases]
        names = tex.names_in(declared, spec, appendix.names.indices)
        names.aliases = aliases
        self.printer = tex.TexPrinter(names, instance.uses if instance else (), appendix.names.once)
        self.letters = {kind: names(name) for kind, name in own.items()}
        self.big_o = "O" if appendix.names.letter("#order", "O") == "O" else "\\mathcal{O}"
        self._stem = _as_a_key(PurePath(spec.source.name).stem)
        self._tags: set[str] = set()
        self._keys: set[str] = set()
        self.source_tags = {each: self._source_tag(each) for each in appendix.sources.values()}
        # The rows of the linear stage and of the equality stage are in the same order.
        sources = (source for source, _ in appendix.sections[0].rows if source)
        numbers = {source: count(1) for source in self.source_tags}
        self.row_tags = [self._row_tag(self.source_tags[s], next(numbers[s])) for s in sources]
        # Whether the equality stage is the linear one over again: it has no shift and no slack.
        added = (c for section in appendix.sections[1:2] for c in section.columns)
        self.has_equations_already = not any(c.shifted or c.kind == "slack" for c in added)
        self.equation_tags = [t if self.has_equations_already else primed(t) for t in self.row_tags]
        self._waiting = list(appendix.lets)

    def _source_tag(self, source: st.Statement) -> Tag:
        """A new equation tag, such as (C5), for a constraint or the objective, from its label."""
        label = getattr(source, "label", "objective")
        return self._unique(tex.tag(label), f"{self._stem}:{_as_a_key(label)}")

    def _row_tag(self, source: Tag, number: int) -> Tag:
        """A new tag for a statement's row with this number: C5 and 2 give C5.2."""
        return self._unique(f"{source.text}.{number}", f"{source.key}.{number}")

    def _unique(self, text: str, key: str) -> Tag:
        """Reserve and return an equation tag with this visible `text` and this LaTeX label `key`.

        Each of the two gets a number added if it is taken already.
        """
        found = []
        for wanted, taken, joint in ((text, self._tags, "/"), (key, self._keys, "-")):
            numbered = (f"{wanted}{joint}{k}" if k > 1 else wanted for k in count(1))
            found.append(next(each for each in numbered if each not in taken))
            taken.add(found[-1])
        return Tag(*found)

    def tagged(self, statement: st.Statement, tag: Tag) -> Line:
        """Typeset a constraint or an objective as one line of a display.

        A constraint gets the equation tag `tag`, marked with a star if it is nonlinear, and else
        with a hollow star if it is an inequality.
        """
        line = self.printer.stated(statement)
        if not isinstance(statement, st.Constraint):
            return line
        star = tex.HOLLOW_STAR if is_inequality(statement.formula) else ""
        star = tex.STAR if statement in self.appendix.nonlinear else star
        return line._replace(tag=tex.MARK + star + tag.text if star else tag.text, label=tag.key)

    def definition(
        self, item: st.Let | st.Parameter | st.Set, sign: str = "=", end: str = ""
    ) -> Line:
        """The line `name = value` for a let, a parameter or a set, with `sign` for the `=`."""
        assert item.value
        printer, element = self.printer, self.element(item)
        if isinstance(item.value, sx.TABLES) and item.loop:
            ranges = ",\\ ".join(map(printer.show, item.loop))
            return Line(f"({element})_{{{ranges}}}", f"{sign} {printer.show(item.value)}{end}")
        return Line(element, f"{sign} {printer.number(item.value)}{end}", printer.scope(item.loop))

    def new_lets(self, parts: Iterable[st.Statement | sx.Node | None]) -> list[Line]:
        """The display lines that define the abbreviations that `parts` use and that are still new.

        These are the lets that ilpc made up itself. They count as shown from here on, so that each
        is defined once.
        """
        read, found = st.names_read(filter(None, parts)), list[st.Let]()
        for item in reversed(self._waiting):
            if item.name in read:
                found.insert(0, item)
                read |= st.names_read([item])
        self._waiting = [item for item in self._waiting if item not in found]
        return list(map(self.definition, found))

    def element(self, item: st.Declaration) -> str:
        """The TeX of a declared name with its own indices as subscripts, such as x_i."""
        return self.printer.show(typical_element(item))

    def interval(self, low: sx.Node | None, high: sx.Node | None) -> str:
        """The TeX for "in [low, high]", or for "in the integers" if an end is missing."""
        if low is None or high is None:
            return "\\in \\mathbb{Z}"
        return f"\\in [{self.printer.number(low)}, {self.printer.number(high)}]"

    def ranges(self, variables: Iterable[st.Variables]) -> list[Line]:
        """Lines that state the range of each family of variables, several to a line."""
        scope = self.printer.scope
        return packed(
            Line(self.element(v), self.interval(v.low, v.high), scope(v.loop)) for v in variables
        )


def primed(tag: Tag) -> Tag:
    """The tag of a linear row's equation in the equality stage: the row's tag with a prime."""
    return Tag(f"{tag.text}$'$", f"{tag.key}:eq")


def packed(lines: Iterable[Line]) -> list[Line]:
    """Merge short neighbouring display lines with the same quantifier, as far as the page allows.

    Neighbours with the same range share that too, as in `x, y in [0, 3]`.
    """
    found: list[Line] = []
    for scope, own in groupby(lines, lambda line: line.scope):
        end, texts = after_a_formula(scope), list[str]()
        for text in _joined(list(own)):
            if texts and width(texts[-1] + _BETWEEN + text + end) <= PAGE:
                text = texts.pop() + _BETWEEN + text
            texts.append(text)
        found += (Line("", text + end) for text in texts)
    return found


def _joined(lines: Sequence[Line]) -> Iterator[str]:
    r"""The TeX of each line, with neighbours that have the same range joined: `x, y \in …`."""
    for right, own in groupby(lines, lambda line: line.right):
        lefts = [line.left for line in own]
        is_a_range = right.startswith("\\in") and not any("=" in left for left in lefts)
        yield from (f"{left} {right}" for left in ([", ".join(lefts)] if is_a_range else lefts))


def _as_a_key(text: str) -> str:
    r"""Reduce a text to ASCII letters, digits, underscores and hyphens, for a `\label`."""
    spelt = unicodedata.normalize("NFKD", "".join(greek_name(letter) or letter for letter in text))
    plain = spelt.replace("ß", "ss").encode("ascii", "ignore").decode()
    return re.sub(r"\W+", "-", plain).strip("-") or "spec"
