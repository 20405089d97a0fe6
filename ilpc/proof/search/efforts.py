"""How hard to try: the facts that are added before each question to z3, the likeliest first."""

from collections.abc import Sequence
from typing import TypeAlias

from ilpc.proof.search import functions, gadgets, instances, products, sums, wholeness, witnesses
from ilpc.proof.search.state import Source, State

Effort: TypeAlias = Sequence[Sequence[Source]]
_ROUNDS_OF_BASICS = 5


def _basics(state: State) -> None:
    """Add the cheap facts to a proof search: variable bounds, basic laws, and what is an integer.

    New facts bring new terms, so this repeats for a few rounds, or until nothing is new.
    """
    for _ in range(_ROUNDS_OF_BASICS):
        before = len(state.facts)
        instances.about_elements(state)
        functions.of_one_term(state)
        functions.exact_quotients(state)
        sums.written_out(state)
        wholeness.by_parts(state)
        wholeness.by_definitions(state)
        if len(state.facts) == before:
            break
    products.by_cases(state)
    wholeness.gaps(state)


def _for_z3(*sources: Source) -> Source:
    """Combine functions that add facts to a proof search into one that does nothing for Coq.

    Coq's library lacks the lemmas for their facts.
    """

    def add_facts(state: State) -> None:
        """Let each of `sources` add its facts to the search, unless the proof is for Coq."""
        if state.has_fractions:
            for source in sources:
                source(state)

    return add_facts


_PAIRS = (functions.products_of_powers, _basics, functions.of_two_terms, _basics)
_EQUATIONS = (products.by_equations, *_PAIRS)
_FOLDS = (instances.lets, witnesses.extremes, _for_z3(witnesses.whole_folds, witnesses.factors))
_NAMED = (instances.lets, instances.conditions, sums.term_by_term)
_EXPANDED = (sums.written_out, sums.term_by_term, sums.written_out)
_TWO_LEVELS = (*_EXPANDED, *_EXPANDED)
_RARE = (instances.every_condition, functions.rarely_needed)
_ONE_STEP = _for_z3(gadgets.differing_bits, witnesses.gathered, witnesses.concentrated)

BRIEF: Effort = (
    (_basics,),
    (*_NAMED, *_PAIRS),
    (*_FOLDS, products.by_written_bounds, *_EQUATIONS),
    (*_FOLDS, products.by_bounds, *_PAIRS),
)
ORDINARY: Effort = (
    (instances.paired_rows, _basics),
    (gadgets.bits, gadgets.few_bits, gadgets.tables, *_NAMED, *_PAIRS),
    (instances.simple_rows, products.by_written_bounds, functions.quotients, *_EQUATIONS),
    (products.by_scaling, *_FOLDS, _basics),
    (*_FOLDS, *_EQUATIONS),
    (*_FOLDS, products.by_bounds, *_EQUATIONS),
)
THOROUGH: Effort = (
    *ORDINARY[:5],
    (instances.longer_rows, sums.simplified, sums.by_ranges, *_TWO_LEVELS, gadgets.bits, *_PAIRS),
    (sums.alike, _ONE_STEP, *_EXPANDED, sums.by_signs, *_EQUATIONS),
    (*_RARE, *_EQUATIONS, wholeness.by_any_equation, _basics),
    (products.by_bounds, *_FOLDS, *_EQUATIONS),
    (instances.nearby_rows, sums.simplified, sums.term_by_term, *_EQUATIONS),
    (_for_z3(witnesses.signs_of_sums), sums.by_signs, *_FOLDS, instances.own_rows, *_PAIRS),
    (products.by_scaling, sums.by_signs, functions.quotients, *_EQUATIONS),
    (sums.through_helpers,),
)
# After these rounds, z3 may also be asked with true products.
WITH_TRUE_PRODUCTS = THOROUGH[2], THOROUGH[-3]
# The first rounds, where the goal is that a value is whole.
WHOLE: Effort = (
    (_basics,),
    (wholeness.of_coefficients, *_NAMED, *_PAIRS),
    (*_FOLDS, instances.every_condition, *_PAIRS, wholeness.by_any_equation, _basics),
)
# These two are for one long equation, and one long inequality, between sums.
IDENTITY: Effort = ((), (sums.term_by_term,), _EXPANDED, _EXPANDED)
TOTALS: Effort = (
    (instances.lets, *_TWO_LEVELS),
    (_basics, functions.of_two_terms),
    (products.by_equations, _basics),
    (sums.simplified, *_EXPANDED, *_PAIRS),
    (instances.lets, *_EXPANDED, sums.alike, sums.by_signs, *_EQUATIONS),
)
