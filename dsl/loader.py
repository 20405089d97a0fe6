"""Reads a spec with everything that it imports, and gives its parameters their values."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from ilpc.dsl.base.errors import Diagnostic, IlpcError, did_you_mean, error, raise_all
from ilpc.dsl.base.files import LIBRARY, find_spec, read_source, spec_names
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.source import Source
from ilpc.dsl.reading.parser import parse
from ilpc.dsl.resolving.functions import Signature
from ilpc.dsl.resolving.spec_resolver import resolve
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree.syntax import Node


def supplying(values: Mapping[str, Node]) -> st.Supply:
    """A `supply` for `load_spec` that gives these values, whatever the spec declares."""
    return lambda _: st.Given(values)


def written_statements(source: Source, limits: Limits) -> list[st.Statement]:
    """The parsed statements of a spec and of its imports, unresolved. Syntax errors are ignored."""
    return _Importer(limits).read(source, ())


def load_spec(
    source: Source,
    supply: st.Supply,
    limits: Limits,
    functions: Mapping[str, Signature],
    ignore_unknown_values: bool = False,
) -> st.Spec:
    """Parse a spec and its imports, get its parameters' values from `supply`, and resolve it.

    `functions` are the operators that the spec may call. Errors in statements are not raised, but
    listed in the result's `errors`.
    """
    importer = _Importer(limits)
    statements = importer.read(source, ())
    errors = [each for each in importer.errors if each.severity == "error"]
    warnings = tuple(each for each in importer.errors if each.severity == "warning")
    # A spec with a syntax error may lack the names that its data are read by.
    try:
        values, doubts = supply(statements)
    except IlpcError:
        raise_all([*errors, *warnings] if errors else ())
        raise
    if not ignore_unknown_values and not errors:
        errors += _errors_for_unknown_values(values, statements)
    spec = resolve(source, statements, errors, values, limits, functions)
    warnings += (*doubts, *spec.warnings)
    # A doubtful line often explains an error beside it.
    return replace(spec, errors=spec.errors and spec.errors + warnings, warnings=warnings)


class _Importer:
    """Parses a file and the files that it imports, each once, and collects their errors."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.errors: list[Diagnostic] = []
        self.seen: set[Path] = set()

    def read(self, source: Source, importers: tuple[Path, ...]) -> list[st.Statement]:
        """Parse `source`, and put the statements of each imported file in place of its `import`.

        `importers` is the chain of files through which `source` itself was imported.
        """
        if source.path:
            importers = (*importers, source.path.resolve())
        parsed, errors = parse(source, self.limits)
        self.errors += errors
        statements: list[st.Statement] = []
        for statement in parsed:
            if not isinstance(statement, st.Import):
                statements.append(statement)
                continue
            try:
                statements += self._read_import(statement, source, importers)
            except IlpcError as failure:
                self.errors += failure.diagnostics
                statements.append(st.Unreadable(statement.span, frozenset({"import"})))
        return statements

    def _read_import(
        self, statement: st.Import, source: Source, importers: tuple[Path, ...]
    ) -> list[st.Statement]:
        """The statements of the file that an `import` names. Empty if it was imported before."""
        folder = source.path.parent if source.path else Path()
        name = statement.target
        if not statement.is_path and name in set(spec_names(folder)) - set(spec_names(LIBRARY)):
            fix = f'for the file beside this one, write `import "{name}"`'
            raise error(f"the library has no `{name}`", statement.span, fix)
        beside = folder if statement.is_path else LIBRARY
        path = Path(find_spec(Path(statement.target), beside, LIBRARY, statement.span))
        real_path = path.resolve()
        if real_path in importers:
            cycle = (*importers[importers.index(real_path) :], real_path)
            names = " -> ".join(step.name for step in cycle)
            raise error(f"import cycle: {names}", statement.span)
        self.limits.check("nesting", len(importers), "this import", statement.span)
        if real_path in self.seen:
            return []
        self.seen.add(real_path)
        return self.read(read_source(path, statement.span), importers)


def _errors_for_unknown_values(
    values: Mapping[str, Node], statements: list[st.Statement]
) -> Iterator[Diagnostic]:
    """Yield an error for each given value whose name is no parameter or set that takes one."""
    declared = {item.name: item for item in statements if isinstance(item, st.Declaration)}
    parameters = [name for name, item in declared.items() if st.can_be_given(item)]
    for name, value in values.items():
        if name not in declared:
            fix = did_you_mean(name, parameters)
            note = "its parameters are: " + (", ".join(parameters) or "none")
            yield Diagnostic(f"the spec has no parameter `{name}`", value.span, fix, (note,))
        elif name not in parameters:
            what = "a derived set" if isinstance(declared[name], st.Set) else "not a `param`"
            message = f"`{name}` is {what}, so it cannot be given a value"
            note = f"it is given at {value.span.place}"
            yield Diagnostic(message, declared[name].span, notes=(note,))
