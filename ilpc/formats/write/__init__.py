r"""Writers: a `Model` goes in, and a file's text comes out in pieces.

Each format is a file here, which defines its `FORMAT`.

>>> import ilpc
>>> stage = ilpc.compile_string("var x[1..2] in 0..3; c: 2*x[1] + x[2] <= 4").linear
>>> print(stage.render("lp"))
\ Written by ilpc. ...
Subject To
 c: + 2 x(1) + x(2) <= 4
Bounds
 0 <= x(1) <= 3
...
"""

from collections.abc import Iterator
from pathlib import PurePath

from ilpc.compiler.model.system import Model
from ilpc.dsl.base.discovery import modules
from ilpc.dsl.base.errors import error
from ilpc.formats.common.format import Format, Options

DEFAULT = "text"
_FOUND = {each.__name__.rpartition(".")[2]: each.FORMAT for each in modules(__name__, __path__)}
FORMATS: dict[str, Format] = {DEFAULT: _FOUND[DEFAULT]} | _FOUND
# The help of each flag that some format has.
FLAGS = {flag: words for each in FORMATS.values() for flag, words in each.flags.items()}
_BY_EXTENSION = {end: name for name in FORMATS for end in (f".{name}", *FORMATS[name].extensions)}


def format_of(path: str | PurePath) -> str | None:
    """The format that a file's extension stands for, under any `.gz`."""
    return _BY_EXTENSION.get(PurePath(str(path).lower().removesuffix(".gz")).suffix)


def format_with(flags: list[str]) -> str | None:
    """The name of the first output format that takes one of these options, or None.

    For example, `document` gives `latex`.
    """
    return next((name for name, each in FORMATS.items() if each.flags.keys() & flags), None)


def set_flags(**given: bool) -> list[str]:
    """The names of the format options, such as `document`, that are given as true.

    An option that no format has is a `TypeError`.
    """
    if unknown := given.keys() - FLAGS.keys():
        raise TypeError(f"no format has the option `{min(unknown)}`")
    return [flag for flag, is_set in given.items() if is_set]


def write(model: Model, format: str, options: Options) -> Iterator[str]:
    """The model's text in the format of this name, in pieces."""
    if format not in FORMATS:
        raise error(f"unknown format `{format}`", fix="use " + ", ".join(FORMATS))
    return FORMATS[format].write(model, options)
