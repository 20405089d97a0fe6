"""Writes models to files, and reads LP and MPS files. A format's module loads when it is used."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import PurePath

from ilpc.compiler.formats.options import Options
from ilpc.compiler.model import Model
from ilpc.dsl.errors import error

FORMATS = ("text", "json", "latex", "lp", "mps", "smt2")
_BY_EXTENSION = {".txt": "text", ".tex": "latex", ".smt": "smt2"} | {f".{f}": f for f in FORMATS}


def format_of(path: str | PurePath) -> str | None:
    """The format that a file's extension stands for, under any `.gz`."""
    return _BY_EXTENSION.get(PurePath(str(path).lower().removesuffix(".gz")).suffix)


def write(model: Model, format: str, options: Options) -> Iterator[str]:
    """The file's text, in pieces. Whatever is refused is refused before the first piece."""
    if format not in FORMATS:
        raise error(f"unknown format `{format}`", fix="use " + ", ".join(FORMATS))
    pieces: Iterator[str] = import_module(f"{__name__}.write_{format}").write(model, options)
    return pieces
