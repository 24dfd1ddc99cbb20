"""The alternating method against handbooks and a meshed crack, and `striation beta`."""

import json
import subprocess
import sys

import numpy as np
import pytest

from benchmarks import feam as study
from benchmarks.feam import PARTS, feam
from benchmarks.tables import example
from striation import CalibrationRequest, FieldError, Model, calibrate
from striation.mechanics.feam import alternation
from striation.mechanics.feam.table import lengths, solve
from striation.mechanics.geometry import Feam
from tests.support import SETUP, command, model, paris_length, run, tracker

COUPON = {"kind": "plate_with_hole", "width_mm": 31.75, "height_mm": 120, "hole_diameter_mm": 4.76}


@pytest.mark.parametrize(
    ("misfit", "within"),
    [
        (study.against_secant, 0.01),
        (lambda: study.against_tada(95), 0.01),
        (lambda: study.against_quartic(0.002, 50), 0.01),
        (lambda: study.against_meshed_hole(6, 18, offset=1.5, rings=48), 0.02),
        (lambda: study.against_meshed_hole(6, 4, offset=-2, rings=48), 0.02),
        (lambda: study.against_meshed_hole(3, 9, cracks=2, rings=48), 0.02),
        (lambda: study.against_meshed_lug(2, rings=48), 0.03),
    ],
    ids=["centre", "edge", "wide", "offset", "short", "two cracks", "lug"],
)
def test_beta_matches_its_reference(misfit, within):
    assert abs(misfit()).max() < within


def test_beta_converges_as_the_mesh_is_refined():
    part = PARTS["The coupon"]
    coarse, shipped, fine = (study.betas(part, lengths(part)[::6], each) for each in (0.5, 1, 2))
    assert abs(shipped / fine - 1).max() < min(abs(coarse / fine - 1).max() / 2, 0.003)


@pytest.mark.study
def test_random_parts_match_a_finer_solution_between_their_points():
    rng = np.random.default_rng(0)
    assert max(study.table_error(study.random_part(rng), rng) for _ in range(2)) < 0.01


def test_two_cracks_at_an_offset_hole_give_the_worse_tip_whichever_side_it_is_on():
    a, sizes = np.array([0.1, 2, 5, 9]), {"hole_diameter_mm": 8, "cracks": 2}
    right, left = (feam("plate_with_hole", 40, hole_offset_mm=e, **sizes) for e in (6, -6))
    assert left.beta(a) == pytest.approx(right.beta(a), rel=0.003)
    assert (
        left.beta(a) > feam("plate_with_hole", 40, hole_diameter_mm=8, hole_offset_mm=6).beta(a)
    ).all()


def test_k_keeps_rising_past_the_table():
    part = Feam(part=COUPON)
    assert (np.diff(part.k_per_mpa(part.severed_mm * np.linspace(0.9, 1, 50))) > 0).all()


def test_a_force_acts_on_the_section_of_a_plate_and_on_the_bore_of_a_lug():
    loading, failure = {"kind": "force", "force_range_kn": 8}, {"crack_mm": 5}
    for kind, stress in (("plate_with_hole", 100), ("lug", 400)):
        part = feam(kind, 40, hole_diameter_mm=10, thickness_mm=2)
        spectrum = model(geometry=part, loading=loading, failure=failure).loading.spectrum(part)
        assert spectrum.peak_mpa == pytest.approx(stress)


def test_an_unfinished_iteration_is_an_error(monkeypatch):
    monkeypatch.setattr(alternation, "MAX_ALTERNATIONS", 2)
    with pytest.raises(FieldError, match="does not converge"):
        feam("plate_with_edge_crack", 77).beta(np.array(1.0))


def test_validating_a_model_neither_solves_nor_loads_the_solver():
    script = (
        "import sys, striation.cli, striation.api.app; "
        "striation.Model.model_validate_json(sys.argv[1]); "
        "assert not {'skfem', 'matplotlib', 'scipy.interpolate'} & set(sys.modules)"
    )
    subprocess.run(
        [sys.executable, "-c", script, json.dumps(example("hole-coupon-feam"))], check=True
    )


def test_the_library_calibrates_and_tracks_with_one_solution():
    cycles = np.arange(0, 20_000, 2000).tolist()
    specimens = [
        {"name": str(c), "cycles": cycles, "crack_mm": [paris_length(n, 5, c) for n in cycles]}
        for c in (-10.05, -10, -9.95)
    ]
    wide = {"kind": "feam", "part": {"kind": "plate_with_center_crack", "width_mm": 3000}}
    before, lives = solve.cache_info().misses, []
    for geometry in (wide, SETUP["geometry"]):
        fitted = calibrate(
            CalibrationRequest(**SETUP | {"geometry": geometry}, specimens=specimens)
        )
        again = Model.model_validate_json(fitted.model.model_dump_json())
        lives.append(run(tracker(again), [])[1].rul_cycles.p50)
    assert lives[0] == pytest.approx(lives[1], rel=0.01)
    assert solve.cache_info().misses == before + 1


@pytest.fixture
def beta(tmp_path):
    def run(geometry, *words):
        (tmp_path / "g.json").write_text(json.dumps(geometry))
        return command("beta", tmp_path / "g.json", *words)

    return run


def test_the_command_prints_csv_and_plots(beta, tmp_path):
    result = beta({"kind": "feam", "part": COUPON}, "--at", "1,2,5", "--plot", tmp_path / "b.png")
    handbook = beta(example("hole-coupon"), "--at", "1,2,5")
    assert (result.stdout.splitlines()[0], result.stderr) == ("crack_mm,beta", "")
    ours, theirs = (
        np.loadtxt(r.stdout.splitlines()[1:], delimiter=",") for r in (result, handbook)
    )
    assert ours == pytest.approx(theirs, rel=0.02)
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_warns_outside_the_range(beta):
    result = beta({"kind": "feam", "part": COUPON}, "--at", "1,13.2")
    assert (result.exit_code, len(result.stdout.splitlines())) == (0, 3)
    assert result.stderr.startswith("Warning: 13.2 mm is outside")


@pytest.mark.parametrize(
    ("changes", "at", "named"),
    [
        *(({}, at, "--at") for at in ("13.5", "0", "-1", "nan", "1,,2")),
        ({"hole_diameter_mm": 40}, "1", "part.hole_diameter_mm"),
        ({"hole_offset_mm": -14}, "1", "part.hole_offset_mm"),
        ({"height_mm": 4}, "1", "part.height_mm"),
        ({"kind": "lug", "height_mm": 17}, "1", "part.height_mm"),
        ({"kind": "lug", "width_mm": 50}, "1", "part.width_mm"),
        ({"kind": "wing"}, "1", "part.kind"),
    ],
)
def test_the_command_refuses_the_impossible(beta, changes, at, named):
    result = beta({"kind": "feam", "part": COUPON | changes}, "--at", at)
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr.startswith(f"Error: {named}: ")
