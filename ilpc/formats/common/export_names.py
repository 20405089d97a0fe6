"""Names that LP, MPS and SMT-LIB readers accept, each still distinct, and the map back."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

from ilpc.compiler.model.listed_columns import numbered
from ilpc.compiler.model.names import NameStyle
from ilpc.compiler.model.system import Model, RowBlock
from ilpc.dsl.base.members import Text
from ilpc.dsl.base.numbers import decimal
from ilpc.dsl.base.source import greek_name, printable
from ilpc.formats.common.text_values import legend

_LONGEST_STEM = 64
# CBC reads no longer one.
_LONGEST_NAME = 100
_MOST_COLUMNS_LISTED = 10_000
_RESERVED = (
    # An LP reader takes these for a keyword, an MPS reader for a section or a marker.
    "min minimize minimise minimum max maximize maximise maximum subject such to that st s.t st. "
    "s.t. bound bounds free end sos sos1 sos2 gen general generals int integer integers bin binary "
    "binaries semi semis lazy user name rows columns rhs ranges endata objsense marker qsection "
    "qmatrix quadobj sets "
    # SMT-LIB's own words.
    "_ as let par match exists forall true false not and or xor ite distinct abs div mod rem "
    "assert echo exit pop push reset numeral decimal hexadecimal string lambda bool divisible "
    "to_real to_int is_int implies iff if pi euler include simplify const mod0 div0"
)
_RESERVED_WORDS = frozenset(_RESERVED.split())
_LIKE_A_NUMBER = re.compile(r"e(?:$|[e\d])|inf|nan|[\d.#~(),]|$", re.IGNORECASE)
_LEGAL = re.compile(r"[A-Za-z0-9_.#~(),]*")


class Namespace:
    """Gives names legal spellings that are all distinct."""

    def __init__(self, wanted: Iterable[str], spelling: Callable[[str], str] | None = None) -> None:
        """Start a set of distinct names for a solver's file.

        Those of the `wanted` names that are legal are reserved, so that they keep their spelling.
        `spelling` makes a name legal; the default suits LP, MPS and SMT-LIB.
        """
        self._spelling = spelling or _legal_spelling
        self._legal = {name: name for name in wanted if self._spelling(name) == name}
        self._taken = set(self._legal)
        self._copies: dict[str, int] = {}

    def __getitem__(self, name: str) -> str:
        """The legal spelling of `name`, which is the same on every call."""
        if name not in self._legal:
            self._legal[name] = self.fresh(name)
        return self._legal[name]

    def keeps(self, names: list[str]) -> bool:
        """Whether all these names are known to go into the solver's file unchanged."""
        return list(map(self._legal.get, names)) == names

    def fresh(self, name: str) -> str:
        """Take a legal name like `name` that is not in use, adding `_2`, `_3`, ... if need be."""
        stem = candidate = self._spelling(name)
        while candidate in self._taken:
            self._copies[stem] = self._copies.get(stem, 1) + 1
            candidate = f"{stem}_{self._copies[stem]}"
        self._taken.add(candidate)
        return candidate


def _legal_spelling(name: str) -> str:
    """`name` in characters that every reader takes, cut to length.

    One that looks like a keyword or a number gets a leading `_`.
    """
    if not _LEGAL.fullmatch(name):
        name = "".join(map(_ascii, name))
    name = name[:_LONGEST_STEM]
    is_reserved = name.lower() in _RESERVED_WORDS or _LIKE_A_NUMBER.match(name)
    return f"_{name or '_'}" if is_reserved else name


def _member_spelling(text: str) -> str:
    """A text index in legal characters, without accents or the signs that separate indices."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[#~(),]", "_", "".join(map(_ascii, letters)))[:_LONGEST_STEM] or "_"


def _ascii(letter: str) -> str:
    """Spell one character so that it is legal in a name in a solver's file.

    It stays as it is, or becomes a similar sign, `_`, its Greek name or its code point.
    """
    if _LEGAL.fullmatch(letter):
        return letter
    if letter.isascii():
        return {"[": "(", "]": ")", "-": "~"}.get(letter, "_")
    return greek_name(letter) or f"u{ord(letter):04x}"


class ExportNames:
    """The names of a model's columns and rows in a solver's file: `x[1,-2]` is `x(1,~2)`.

    A stem or a text is changed only where it must be.
    """

    def __init__(self, model: Model) -> None:
        """Prepare legal names for the model's columns and rows in a solver's file.

        Variable names, row labels and text indices that are legal already keep their spelling.
        """
        self.model = model
        self.stems = Namespace(model.columns.source_stems())
        labels = [stem for b in model.blocks for stem in b.origin.stems(b.label, b.space)]
        self.labels = Namespace(filter(None, labels))
        self._texts = Namespace([each.text for each in model.spec.texts], _member_spelling)
        self._keeps_texts = all(self._texts[e.text] == e.text for e in model.spec.texts)
        # Only a label from a gadget or an imported file can read like another row's name.
        may_clash = re.search(r".[#.(]", "\n".join(labels))
        self._row_names: set[str] | None = set() if may_clash else None

    def _index_text(self, member: int) -> str:
        """The legal text of an index's value, with `~` for a minus sign."""
        if isinstance(member, Text):
            return self._texts[member.text]
        return decimal(member).replace("-", "~")

    @cached_property
    def columns(self) -> list[str]:
        """The legal name of every column, by position."""
        names: list[str] = []
        table, style = self.model.columns, NameStyle(self.stems.__getitem__, self._index_text, "()")
        for block in table.blocks:
            if block.role == "source":
                names += block.origin.names(block.name, block.space, style=style)
            else:
                names += numbered(block.name + table.marker, block)
        return _replace_long_names(names, "column", 0)

    def rows(self, block: RowBlock, first: int) -> list[str]:
        """The legal, distinct name of each row of `block`, which starts at row `first`."""
        if block.defines is None:
            style = NameStyle(self.labels.__getitem__, self._index_text, "()")
            names = block.origin.names(block.label, block.space, block.suffix, style)
        else:
            names = block.labels_from(self.columns)
        if self._row_names is not None:
            for place, name in enumerate(names):
                if name in self._row_names:
                    names[place] = f"row#~{first + place}"
                self._row_names.add(names[place])
        return _replace_long_names(names, "row", first)

    def comments(self, mark: str, notes: Iterable[str]) -> str:
        """The comments that open a solver's file, with the comment sign `mark` on each line.

        The `notes` come first, then the lines that say which variable of the spec each renamed or
        shifted column stands for.
        """
        return "".join(f"{mark} {line}\n" for line in (*notes, *self._map_back()))

    def _map_back(self) -> Iterator[str]:
        """Comment lines that map columns to the spec: `column x(1) + 3 is the spec's x[1]`."""
        table = self.model.columns
        is_short = table.source_count <= _MOST_COLUMNS_LISTED
        if not is_short:
            yield "Names such as x(1,~2) are the spec's x[1,-2]. Any other change is listed."
        for block, start in zip(table.blocks, table.starts, strict=True):
            if block.role != "source":
                continue
            stop, stems = start + block.space.size, block.origin.stems(block.name, block.space)
            is_plain = self._keeps_texts and self.stems.keeps(stems)
            if is_short or not is_plain or any(table.offsets[start:stop]):
                listed = self.columns[start:stop], table.names_of(block), table.offsets[start:stop]
                for legal, name, offset in zip(*listed, strict=True):
                    if legal != name or offset:
                        shift = f" {'+-'[offset < 0]} {decimal(abs(offset))}" if offset else ""
                        yield f"column {legal}{shift} is the spec's {printable(name)}"
        yield from map(printable, legend(self.model))


def _replace_long_names(names: list[str], kind: str, first: int) -> list[str]:
    """Replace each name that is too long by `kind#~position`, counting from `first`.

    Only long indices make a name too long.
    """
    if max(map(len, names), default=0) <= _LONGEST_NAME:
        return names
    return [
        name if len(name) <= _LONGEST_NAME else f"{kind}#~{position}"
        for position, name in enumerate(names, first)
    ]
