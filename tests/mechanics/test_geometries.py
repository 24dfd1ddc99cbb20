"""Each geometry against a solution other than the one that it is built on."""

import numpy as np
import pytest
from damocles.fracture import CenterCrack
from numpy.polynomial.polynomial import polyval
from pydantic import TypeAdapter

from benchmarks import elasticity
from striation import CalibrationRequest, Model, calibrate
from striation.mechanics.geometry import Geometry
from tests.support import NO_SCATTER, codes, exact_model, model, paris_life, run, tracker

part = TypeAdapter(Geometry).validate_python


def betas(*points):
    return {"kind": "beta_table", "points": [{"crack_mm": a, "beta": b} for a, b in points]}


EDGE = {"kind": "edge_crack", "width_mm": 50}
HOLE = {"kind": "hole", "width_mm": 50, "diameter_mm": 10, "cracks": 1}
LUG = {"kind": "lug", "width_mm": 50, "diameter_mm": 25, "thickness_mm": 5}
FITTED = {"pin": "fitted"}
COMPACT = {"kind": "compact_tension", "width_mm": 50, "thickness_mm": 12.5}
TABLE = betas((2, 2), (5, 1.4), (6, 1.4), (30, 3))
FORCE = {"kind": "force", "force_range_kn": 5, "stress_ratio": 0.1}
PARTS = [
    *(EDGE, EDGE | {"formula": "melgar"}, {"kind": "center_crack", "width_mm": 13}, COMPACT),
    *(HOLE, HOLE | {"cracks": 2}, HOLE | {"diameter_mm": 49}, LUG, LUG | {"width_mm": 150}, TABLE),
]


@pytest.mark.parametrize("document", PARTS, ids=lambda each: each["kind"])
def test_beta_is_finite_and_positive_up_to_severing_and_a_life_follows(document):
    shape = part(document)
    lengths = np.geomspace(1e-10, shape.severed_mm, 500)
    values = shape.beta(lengths)
    assert np.all(np.isfinite(values) & (values > 0))
    assert [shape.beta(np.array(a)) for a in lengths[::499]] == pytest.approx(values[::499])
    ready = model(geometry=document, failure={"toughness_mpa_sqrt_m": 150})
    assert run(tracker(ready, mean=ready.critical_mm() / 2, sd=0), [])[1].rul_cycles.p05 > 0


def test_the_edge_crack_agrees_with_the_polynomial_in_murakami():
    shares = np.linspace(0.01, 0.6)
    expected = np.polyval([30.39, -21.72, 10.55, -0.231, 1.12], shares)
    assert part(EDGE).beta(50 * shares) == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize(
    ("cracks", "fit"), [(1, (0.6762, 0.8734, 0.3246)), (2, (0.9439, 0.6865, 0.2772))]
)
def test_a_hole_in_a_wide_plate_agrees_with_the_fits_to_bowie(cracks, fit):
    wide, radii = part(HOLE | {"width_mm": 1e5, "cracks": cracks}), np.geomspace(1e-3, 10)
    assert wide.beta(5 * radii) == pytest.approx(fit[0] + fit[1] / (fit[2] + radii), rel=0.05)


@pytest.mark.parametrize(
    ("document", "most"),
    [(HOLE, 1.05), (HOLE | {"cracks": 2}, 1.05), (LUG, 1.025), (LUG | FITTED, 1.025)],
)
def test_holes_and_lugs_agree_with_finite_elements(document, most):
    _, ratios = elasticity.misfit(part(document | {"width_mm": 3.5, "diameter_mm": 1}), rings=24)
    assert 0.975 < ratios.min() < ratios.max() < most


@pytest.mark.parametrize("width", [1.8, 2, 2.2, 2.7, 3.5, 4, 5, 6])
def test_the_lug_agrees_with_the_formula_in_smiths_notes(width):
    shares, thin = np.linspace(0.02, 0.5), 1 / width
    c = shares * (width - 1) / 2
    g0 = polyval(1 / (1 + 2 * c), [0.7071, 0.7548, 0.3415, 0.642, 0.9196])
    g1 = polyval(1 / (1 + 2 * c), [0, 0.078, 0.7588, -0.4293, 0.0644, 0.651])
    terms = [
        [0.688, 0.772, 0.613],
        [4.948, -17.318, 16.785],
        [-14.297, 62.994, -69.818],
        [12.35, -58.644, 66.387],
    ]
    g2 = polyval(shares, [polyval(thin, each) for each in terms])
    secants = np.cos(np.pi / 2 * thin) * np.cos(np.pi / 2 * (1 + c) / (width - c))
    expected = (g0 * thin / 2 + g1) * g2 / np.sqrt(secants)
    lug = part({"kind": "lug", "width_mm": width, "diameter_mm": 1})
    assert lug.beta(c) == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("method", ["hierarchical", "secant"])
def test_a_calibrated_lug_keeps_the_pin_that_it_was_fitted_with(method):
    specimens = [
        {"name": str(k), "cycles": [0, 5e4 * k, 8e4 * k, 1e5 * k], "crack_mm": [2, 4, 6, 9]}
        for k in (1, 1.1)
    ]
    setup = {"loading": FORCE, "failure": {"crack_mm": 9}, "method": {"kind": method}}
    loose, fitted = (
        calibrate(CalibrationRequest(**setup, geometry=lug, specimens=specimens)).model
        for lug in (LUG, LUG | FITTED)
    )
    assert loose.geometry.pin == "loose"
    assert Model(**loose.model_dump()) == loose
    released = fitted.model_dump_json(exclude={"geometry": {"pin"}})
    assert Model.model_validate_json(released) == fitted
    assert "fitted_pin" in codes(run(tracker(fitted, mean=2), [])[1])


@pytest.mark.parametrize("scatter", [{"kind": "additive", "sd_mm": 0.1, "cycles": 60}, NO_SCATTER])
def test_a_lug_with_a_handbook_law_has_a_loose_pin(scatter):
    lug = exact_model(geometry=LUG, failure={"crack_mm": 9}, scatter=scatter, m=3.1)
    assert lug.geometry.pin == "loose"


def test_the_centre_crack_agrees_with_a_peer():
    lengths = np.linspace(0.5, 45)
    ours = part({"kind": "center_crack", "width_mm": 100}).beta(lengths)
    assert ours == pytest.approx(CenterCrack(0.1).y(lengths / 1000))


def test_the_fitted_lug_agrees_with_superposed_handbook_solutions():
    """Half the remote load on an open hole, plus the bearing term F4, at a width of 2 D."""
    radii = np.linspace(0.02, 0.85)
    near = 1 / (1 + radii)
    remote = np.polyval([0.9196, 0.642, 0.3415, 0.7548, 0.7071], near)
    bearing = 0.958 + 0.2561 * radii - 0.00193 * radii**2.5 - 0.9804 * radii**0.5
    width = (np.cos(np.pi / 4) * np.cos(np.pi * (1 + radii / 2) / (4 - radii))) ** -0.5
    assert part(LUG | FITTED).beta(12.5 * radii) == pytest.approx(
        (remote / 4 + bearing) * width, rel=0.05
    )


def test_a_force_on_a_compact_specimen_gives_the_k_of_an_older_fit():
    ready, shares = model(geometry=COMPACT, loading=FORCE), np.linspace(0.45, 0.55)
    older = np.sqrt(shares) * np.polyval([638.9, -1017, 655.7, -185.5, 29.6], shares)
    k = ready.loading.spectrum(ready.geometry).range_mpa * ready.geometry.k_per_mpa(50 * shares)
    assert k == pytest.approx(0.005 / (0.0125 * np.sqrt(0.05)) * older, rel=0.01)


def test_a_deep_compact_crack_tends_to_a_bent_ligament():
    ligament = 0.05  # mm; K = 3.975 M / b^1.5, and the force at 1 MPa is W
    expected = 3.975 * 50 * 50 / ligament**1.5 / np.sqrt(1000)
    assert part(COMPACT).k_per_mpa(np.array(50 - ligament)) == pytest.approx(expected, rel=0.01)


def test_a_force_on_a_lug_is_a_bearing_stress():
    ready = model(geometry=LUG, loading=FORCE, failure={"crack_mm": 10})
    assert ready.loading.spectrum(ready.geometry).peak_mpa == pytest.approx(40 / 0.9)


def test_calibration_takes_a_force_as_it_takes_the_same_stress():
    specimen = {"name": "A", "cycles": [0, 5e4, 8e4, 1e5], "crack_mm": [15, 18, 22, 28]}
    setup = {"geometry": COMPACT, "failure": {"crack_mm": 30}, "specimens": [specimen]}
    stress = {"kind": "constant", "stress_range_mpa": 8}
    laws = [calibrate(CalibrationRequest(**setup, loading=by)).model.law for by in (FORCE, stress)]
    assert laws[0] == laws[1]


def test_a_beta_table_meets_its_points_never_overshoots_and_holds_k_before_them():
    shape = part(TABLE)
    assert shape.beta(np.array([2, 5, 5.5, 30])) == pytest.approx([2, 1.4, 1.4, 3])
    assert shape.k_per_mpa(np.array(0.1)) == pytest.approx(shape.k_per_mpa(np.array(2.0)))
    assert "outside_geometry_range" in codes(run(tracker(model(geometry=TABLE), mean=1), [])[1])


@pytest.mark.parametrize("failure", [{"crack_mm": 30}, {"toughness_mpa_sqrt_m": 1000}])
def test_life_stops_at_the_end_of_a_beta_table(failure):
    ready = exact_model(geometry=betas((0, 1), (30, 1)), failure=failure)
    assert run(tracker(ready, sd=0), [])[1].rul_cycles.p50 == pytest.approx(paris_life(5), rel=1e-3)


def test_fracture_short_of_the_valid_range_is_found():
    ready = model(geometry=COMPACT, failure={"toughness_mpa_sqrt_m": 80})
    assert ready.critical_mm() < ready.geometry.valid_mm[0]
    assert ready.geometry.k_per_mpa(np.array(ready.critical_mm())) / 0.009 == pytest.approx(80)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"geometry": HOLE | {"diameter_mm": 50}}, "diameter_mm: leaves no metal"),
        ({"geometry": LUG | {"diameter_mm": 40}}, "width_mm: must be 1.5 to 6"),
        ({"geometry": betas((1, 1), (1, 2))}, "points.1.crack_mm: must be"),
        ({"geometry": betas((1, 1), (29, 2))}, "failure.crack_mm: .* ends its beta table"),
        ({"geometry": HOLE}, "failure.crack_mm: a crack of 20 mm severs"),
        ({"geometry": EDGE, "loading": FORCE}, "loading.kind: a force needs"),
        (
            {"geometry": COMPACT, "loading": FORCE | {"force_range_kn": 1e8}},
            "force_range_kn: makes",
        ),
    ],
)
def test_an_impossible_part_is_refused(changes, fault):
    with pytest.raises(ValueError, match=fault):
        model(**changes)
