"""The metrics against ProgPy's and a closed form, and rainflow counting against its standard."""

import numpy as np
import openpyxl
import pytest
from damocles.spectrum import rainflow
from progpy.predictors import ToEPredictionProfile
from progpy.uncertain_data import UnweightedSamples
from scipy.stats import norm

from striation import FieldError, count_blocks
from striation.prognosis import metrics
from striation.prognosis.samples import PERCENTILES
from tests.files.test_field_files import read_history
from tests.support import command


def test_alpha_lambda_and_the_horizon_are_progpys():
    rng, end, outcomes = np.random.default_rng(0), 1000.0, set()
    for _ in range(60):
        cycles = np.sort(rng.uniform(0, 950, 8))
        bias, sd = rng.normal(1, 0.12, (8, 1)), rng.uniform(0.02, 0.2)
        lives = (end - cycles)[:, None] * (bias + sd * norm.ppf(PERCENTILES))
        peer = ToEPredictionProfile()
        for cycle, row in zip(cycles, lives, strict=True):
            peer.add_prediction(cycle, UnweightedSamples([{"end": cycle + x} for x in row]))

        def near(life, truth):
            band = {"end": [truth["end"] - 20, truth["end"] + 20]}
            return {"end": life.percentage_in_bounds(band)["end"] >= 0.5}

        passed = metrics.alpha_lambda(cycles, lives, end, 500, 0.1, 0.5)
        horizon = metrics.prognostic_horizon(cycles, lives, end, 20, 0.5)
        assert passed == (peer.alpha_lambda({"end": end}, 500, 0.1, 0.5) or {}).get("end")
        assert horizon == pytest.approx(peer.prognostic_horizon(near, {"end": end})["end"] or 0)
        outcomes |= {passed, "reached" if horizon else "never"}
    assert outcomes >= {True, False, "reached", "never"}


def test_crps_is_the_closed_form_of_a_normal():
    z = np.linspace(-4, 4, 17)
    exact = z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - np.pi**-0.5
    lives = np.tile(100 + 7 * norm.ppf(PERCENTILES), (len(z), 1))
    assert metrics.crps(lives, 100 + 7 * z) == pytest.approx(7 * exact, rel=0.015)


def test_a_history_counted_by_hand():
    loading, _ = count_blocks([0, 100, 40, 70, 20, 100, 0])
    blocks = [(each.stress_range_mpa, each.stress_ratio, each.count) for each in loading.blocks]
    assert blocks == [(100, 0, 1), (80, 0.2, 1), (30, pytest.approx(4 / 7), 1)]


def test_a_long_history_keeps_its_damage_and_its_peak():
    peaks = np.random.default_rng(0).uniform(20, 200, 20_000)
    history = np.column_stack([0 * peaks, peaks]).ravel().tolist()
    loading, notes = count_blocks([*history, 0])
    assert "share a block" in notes[-1]
    assert max(each.stress_range_mpa for each in loading.blocks) == pytest.approx(peaks.max())
    damage = sum(each.count * each.stress_range_mpa**4 for each in loading.blocks)
    assert damage == pytest.approx((peaks**4).sum(), rel=1e-4)


def test_compression_alone_is_left_out_aloud():
    assert "Left out 1 cycle" in count_blocks([-50, -10, -30, 100, -50])[1][1]
    with pytest.raises(FieldError, match="tension"):
        count_blocks([-50, -10, -50])


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        ("Stress (MPa)\n0\n10,5\n2\n", None),
        ("t,stress [GPa]\n1,0\n2,0.0105\n3,0.002\n", None),
        ("time;stress\ns;MPa\n1;0\n2;10,5\n3;2\n", None),
        ("0\n1.05\n0.2\n", 10),
    ],
)
def test_histories_as_they_are_saved(tmp_path, text, scale):
    (file := tmp_path / "history.csv").write_text(text)
    assert read_history(file, mpa_per_unit=scale)[0] == pytest.approx([0, 10.5, 2])


def counted(history, **options):
    blocks = count_blocks(history, **options)[0].blocks
    return sorted((each.stress_range_mpa, each.count) for each in blocks)


def test_a_flight_repeats_unless_it_is_said_to_come_once(tmp_path):
    assert counted([40, 120, 40, 0, 40]) == [(120, 1)]
    assert counted([40, 120, 40, 0, 40], once=True) == [(40, 0.5), (80, 0.5), (120, 0.5)]
    assert counted([0, 100], once=True) == [(100, 0.5)]
    (file := tmp_path / "flight.csv").write_text("MPa\n40\n120\n40\n0\n40\n")
    for flags, blocks in (([], 1), (["--once"], 3)):
        assert command("rainflow", file, "--json", *flags).stdout.count("count") == blocks


@pytest.mark.parametrize("seed", range(10))
def test_one_pass_does_the_damage_that_a_peer_counts_for_one_more(seed):
    history = np.random.default_rng(seed).integers(10, 200, 30).tolist()
    two, three = (sum(n * size**3 for size, _, n in rainflow(k * history)) for k in (2, 3))
    assert sum(n * size**3 for size, n in counted(history)) == pytest.approx(three - two)


@pytest.mark.parametrize("place", [3, 5])
def test_a_stress_from_a_formula_with_no_saved_value_is_refused(tmp_path, place):
    book, cells = openpyxl.Workbook(), ["Stress (MPa)", 0, 100, 0, 90]
    for cell in [*cells[:place], "=A3*3", *cells[place:]]:
        book.active.append([cell])
    book.save(tmp_path / "history.xlsx")
    with pytest.raises(FieldError, match=f"row {place + 1}, column 1 .* no saved value"):
        read_history(tmp_path / "history.xlsx")
