"""A few random combinations of features. `benchmarks/combinations.py` runs thousands."""

import pytest

from tests.reference.combinations import combination
from tests.reference.comparison import compare
from tests.reference.relations import CHANGES, reported_over_modelled, starts, worse_over_better
from tests.support import the_rest_as_studies

# The least and the most of each ratio. Small risks come from a curve's tail or its slope.
LIFE = 0.95, 1.03
BOUNDS = {"life to 1e-6": (0.8, 1.1), "next flight": (0.4, 1.4), "no crack known": (0.8, 1.05)}
# Its loads leave it under a hundred cycles, so they must count after a few.
SHORT_LIVED = 100_294
REPORTING = [seed for seed in range(24) if combination(seed).load]


@pytest.mark.parametrize("seed", the_rest_as_studies(range(40), kept=20))
def test_lives_and_risks_are_those_of_a_part_flown_cycle_by_cycle(seed):
    drawn = combination(seed)
    ratios = compare(drawn)
    assert ratios
    for name, ratio in ratios.items():
        least, most = BOUNDS.get(name, LIFE)
        assert (least / 4 if drawn.errs_short else least) < ratio < most, name


@pytest.mark.parametrize("seed", the_rest_as_studies([SHORT_LIVED, *REPORTING], kept=7))
def test_reported_loads_equal_the_same_loads_in_the_model(seed):
    drawn = combination(seed)
    known, unknown = (reported_over_modelled(drawn, start) for start in starts(drawn))
    assert (known < [1.01, 1.03, 1.1, 1.03]).all()
    assert min(known) > (0.7 if drawn.errs_short else 0.95)
    # Flaws are aged by one ratio of rates for all lengths, which errs toward a shorter life.
    assert 0.6 < min(unknown) <= max(unknown) < 1.05


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("seed", range(10))
def test_what_is_worse_never_lengthens_a_life(seed, change):
    assert max(worse_over_better(combination(seed), change)) < 1.005
