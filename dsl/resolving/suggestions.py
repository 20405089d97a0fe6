"""Suggests what an unknown name or text may have been meant to be."""

from collections.abc import Iterable, Iterator, Mapping

from ilpc.dsl.base.errors import Diagnostic, did_you_mean, warning
from ilpc.dsl.base.files import EXTENSION, LIBRARY, read_source, spec_names
from ilpc.dsl.base.source import Span
from ilpc.dsl.resolving.scope import Declared, Scope

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"


def hint_for_unknown_name(name: str, scope: Scope, functions: Iterable[str]) -> str:
    """The fix to show for an unknown name, such as `x^2` for `x²`, an import, or a close name."""
    stem = name.rstrip(_SUPERSCRIPTS)
    if stem and stem != name:
        exponent = name[len(stem) :].translate(str.maketrans(_SUPERSCRIPTS, "0123456789"))
        return f"write `{stem}^{exponent}`"
    stem = name.rstrip("0123456789")
    array = scope.names.get(stem.rstrip("_"))
    if stem != name and isinstance(array, Declared) and array.dimensions:
        return f"did you mean `{stem.rstrip('_')}[{name[len(stem) :]}]`?"
    for module in spec_names(LIBRARY):
        if f"gadget {name}(" in read_source(LIBRARY / f"{module}{EXTENSION}").text:
            return f"add `import {module}`"
    otherwise = "declare it with `var`, `param` or `set`, or put it in quotes if it is text"
    return did_you_mean(name, [*scope.names, *functions]) or otherwise


def unknown_text_warnings(used: Mapping[str, Span], stated: set[str]) -> Iterator[Diagnostic]:
    """Yield a warning for each text that is `used`, but is not `stated` in any set or table.

    A misspelt member would otherwise only make its comparison false.
    """
    for text, span in used.items():
        if text not in stated:
            yield warning(f"`{text[:60]}` is in no set or table", span, did_you_mean(text, stated))
