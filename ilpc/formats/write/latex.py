"""The LaTeX format. The typesetting, in `formats/latex/`, loads only when it is used."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ilpc.compiler.model.system import Model
from ilpc.formats.common.format import Format, Options

if TYPE_CHECKING:
    from ilpc.compiler.symbolic.appendix import Appendix


def write(model: Model, options: Options) -> Iterator[str]:
    """Yield the model's objective, rows and variable ranges as LaTeX, in pieces."""
    from ilpc.formats.latex.model import typeset_model

    return _page(typeset_model(model), options)


def write_symbolic(appendix: "Appendix", options: Options) -> Iterator[str]:
    """Yield a LaTeX appendix that states the spec and its stages with symbolic parameters."""
    from ilpc.formats.latex.appendix.whole import typeset_appendix
    from ilpc.formats.latex.blocks import for_a_page

    return _page(for_a_page(typeset_appendix(appendix)), options)


def _page(body: Iterator[str], options: Options) -> Iterator[str]:
    """Wrap `body` as a whole LaTeX document if the flag `document` is set, else as a fragment."""
    from ilpc.formats.latex.layout import wrapped

    return wrapped(body, "document" in options.flags)


FORMAT = Format(
    write,
    write_symbolic,
    extensions=(".tex",),
    flags={"document": "Write a whole LaTeX document, not a fragment."},
)
