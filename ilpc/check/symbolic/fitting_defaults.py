"""Finds other defaults for those that given values rule out, so that symbolic output compiles.

With `-D n=2`, a default list of three entries for `w[1..n]` is ruled out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from ilpc.check.symbolic.read_back import SMALL
from ilpc.check.symbolic.samples import Everywhere, Sample, defaults, open_parameters, with_sample
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import IlpcError, LimitError
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx

_LAST_RESORTS = (10, 100, 1_000, 10**6, -1)


def with_fitting_defaults(spec: st.Spec, limits: Limits) -> tuple[st.Spec, list[st.Declaration]]:
    """Replace as few defaults as will make the spec compile. Return it, and those parameters.

    The spec stays as it is if no value is given, or if no small values do better.
    """
    parameters = open_parameters(spec)
    is_given = any(st.can_be_given(each) and each.given for each in spec.declarations)
    if not is_given or not any(each.value for each in parameters):
        return spec, []

    def fits(sample: Sample) -> bool:
        """Whether the spec compiles with these values.

        A large spec is judged by its constants alone, and one past the limits is let through.
        """
        own = with_sample(spec, sample)
        if isinstance(failure := _compile_error(own, SMALL), LimitError):
            constants = tuple(d for d in own.declarations if not isinstance(d, st.Variables))
            alone = replace(own, declarations=constants, constraints=(), objective=None)
            failure = _compile_error(alone, limits)
        return failure is None or isinstance(failure, LimitError)

    def surely_fits(sample: Sample) -> bool:
        """Whether the whole spec compiles with these values, within small limits."""
        return _compile_error(with_sample(spec, sample), SMALL) is None

    # A power of ten may itself make the spec too large to try, and must not pass for that.
    last_resorts = (_all_alike(parameters, value) for value in _LAST_RESORTS)
    fitting = chain(filter(fits, _candidates(spec)), filter(surely_fits, last_resorts))
    if not (found := next(fitting, None)):
        return spec, []
    for place in (at for at, each in enumerate(parameters) if each.value and found[at] is not None):
        with_its_default = (*found[:place], None, *found[place + 1 :])
        found = with_its_default if fits(with_its_default) else found
    # A parameter with no default needed a value to be tried at, and goes on having none.
    choices = {each: own for each, own in zip(parameters, found, strict=True) if each.value}
    replaced: list[st.Declaration] = [each for each, own in choices.items() if own is not None]
    if not replaced:
        return spec, []
    fitted = with_sample(spec, tuple(map(choices.get, parameters)))
    # A set that took its members from the keys of a table must now list them itself.
    declarations = (
        replace(each, is_inferred=False) if isinstance(each, st.Set) else each
        for each in fitted.declarations
    )
    return replace(fitted, declarations=tuple(declarations)), replaced


def _candidates(spec: st.Spec) -> Iterator[Sample]:
    """Yield parameter values to try in place of defaults with which the spec does not compile.

    First come the defaults themselves, then those with tables of ones. In the rest every set is
    empty and all parameters have one value: a small one, or near a given number or a given list's
    length.
    """
    parameters, as_written = open_parameters(spec), defaults(spec)
    yield as_written
    pairs = zip(parameters, as_written, strict=True)
    yield tuple(_simplest(each, 1) if each.loop else default for each, default in pairs)
    values = [1, 2, 0]
    for each in spec.declarations:
        if st.can_be_given(each) and each.given and (given := each.value):
            size = int(given.value) if type(given) is sx.Number else len(given.children())
            values += size, size + 1
    for value in dict.fromkeys(values):
        yield _all_alike(parameters, value)


def _simplest(parameter: st.Declaration, value: int) -> Everywhere:
    """A sample's value for one declaration: no members for a set, else `value` for every entry."""
    return Everywhere(0 if isinstance(parameter, st.Set) else value)


def _all_alike(parameters: Sequence[st.Declaration], value: int) -> Sample:
    """The sample in which every set is empty, and every other parameter has `value` throughout."""
    return tuple(_simplest(each, value) for each in parameters)


def _compile_error(spec: st.Spec, limits: Limits) -> IlpcError | None:
    """The error that compiling the spec within these limits gives, or None if it compiles."""
    try:
        Pipeline(spec, limits=limits)
    except IlpcError as failure:
        return failure
    return None
