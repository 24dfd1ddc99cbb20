"""Wrong units and odd loads."""

import numpy as np
import pytest

from benchmarks.tables import ROOT
from striation import CrackLength, Load, Model, Usage
from striation.tracking.slips.units import implausible
from tests.support import codes, exact_model, model, paris, paris_length, paris_life, run, tracker


def flown(stress, last, first=0, every=500):
    cycles = range(first + every, last + 1, every)
    return [Usage(cycle=cycle, load=Load(stress_range_mpa=stress)) for cycle in cycles]


@pytest.mark.parametrize("stress", [0, 14.5])
def test_loads_that_are_far_too_mild_earn_nothing_until_a_reading_bears_them_out(stress):
    follower = tracker(exact_model(), sd=0)
    state, estimate = run(follower, flown(stress, 20_000))
    assert (codes(estimate), estimate.needs_attention) == ({"load_below_model"}, True)
    assert estimate.cautious_cycles == pytest.approx(paris_life(5) - 20_000, rel=0.01)
    _, estimate = run(follower, [(20_000, 5, 0.1)], state)
    assert (estimate.cautious_cycles, estimate.needs_attention) == (None, False)


def test_harsh_loads_are_remembered_until_they_ease():
    follower = tracker(exact_model(), sd=0)
    state, _ = run(follower, flown(180, 2000))
    length = paris_length(2000, stress=180)
    state, estimate = run(follower, [(2000, length, 0.1), Usage(cycle=2001)], state)
    assert codes(estimate) == {"load_above_model"}
    assert estimate.cautious_cycles == pytest.approx(paris_life(length, stress=180), rel=0.01)
    _, estimate = run(follower, flown(100, 5001, 2001), state)
    assert (codes(estimate), estimate.cautious_cycles) == (set(), None)


def test_a_harsh_load_also_brings_the_critical_length_in():
    follower = tracker(exact_model(failure={"toughness_mpa_sqrt_m": 40}), sd=0)
    state, estimate = run(follower, flown(150, 1000))
    exact = follower.life(state, Load(stress_range_mpa=150)).p50
    assert estimate.cautious_cycles == pytest.approx(exact, rel=0.03)


def test_loads_that_vary_about_the_model_s_change_no_plan():
    stresses = np.random.default_rng(0).normal(99, 10, 300).round()
    follower, state = tracker(model()), None
    for number, stress in enumerate(stresses.tolist(), 1):
        state, estimate = run(follower, flown(stress, 20 * number, 20 * number - 20, 20), state)
        assert estimate.cautious_cycles is None or number < 10


@pytest.mark.parametrize(
    ("law", "warned", "doubted"),
    [
        (paris(np.log10(5.21e-13)), True, True),  # steel, in mm and N/mm^1.5
        (paris(np.log10(5.21e-13), units="mm_mpa_sqrt_mm"), False, False),
        (paris(-7), True, False),  # aluminium, in mm
        (paris(-7, units="mm_mpa_sqrt_m"), False, False),
        (paris(np.log10(3.6e-10), units="in_ksi_sqrt_in"), False, False),  # Barsom's steel
    ],
)
def test_a_law_that_no_metal_has(law, warned, doubted):
    estimate = run(tracker(model(law=law)), [])[1]
    assert ("implausible_model" in codes(estimate), estimate.needs_attention) == (warned, doubted)


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.json")), ids=lambda path: path.stem)
def test_no_example_is_implausible(path):
    assert implausible(Model.model_validate_json(path.read_text())) is None


@pytest.mark.parametrize("sd", [0.1, 5, 8])
def test_inches_sent_as_millimetres_stay_in_doubt_until_another_source_looks(sd):
    follower = tracker(model(), sd=sd)
    state, estimate = run(
        follower, [(n, paris_length(n) / 25.4, 0.004) for n in range(0, 5000, 500)]
    )
    assert "implausible_reading" in codes(estimate)
    assert estimate.needs_attention
    check = CrackLength(cycle=4500, crack_mm=0.236, sd_mm=0.01, inspection=True)
    assert "implausible_reading" not in codes(run(follower, [check], state)[1])


@pytest.mark.parametrize(("length", "sd"), [(1.5, 0.05), (25, 0.1), (0.1, 0.1)])
def test_a_vague_start_allows_any_ordinary_first_reading(length, sd):
    assert "implausible_reading" not in codes(run(tracker(model(), sd=5), [(0, length, sd)])[1])
