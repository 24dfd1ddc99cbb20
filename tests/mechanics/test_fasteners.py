"""Loaded holes, offset holes and bending."""

import math
import random

import numpy as np
import pytest
from scipy.optimize import linprog

from benchmarks import fasteners
from benchmarks.elasticity import misfit
from benchmarks.tables import SHARED, example
from striation import FieldError, Load, Model
from striation.documents import validated
from striation.mechanics.geometry import Geometry
from striation.mechanics.geometry.part_through import DEEP, SURFACE
from tests.mechanics.test_part_through import two_point
from tests.reference.handbook import handbook_fastener
from tests.support import MODEL, codes, exact_model, model, needs_shared, run, tracker

HOLE = {"kind": "hole", "width_mm": 36, "diameter_mm": 6, "cracks": 1}
CORNER = HOLE | {"kind": "corner_crack", "thickness_mm": 4, "flaw_aspect_sd": 0}
CORNER |= {"flaw_depth_mm": 1.27, "flaw_length_mm": 1.27}
PLATE = example("surface-crack")["geometry"] | {"flaw_aspect_sd": 0}


def part(geometry, **changes):
    return validated(Geometry, geometry | changes)


def estimate(geometry, start_mm=1.27, **failure):
    ready = exact_model(geometry=geometry, failure=failure or {"crack_mm": 7})
    return run(tracker(ready, mean=start_mm, sd=0), [])[1]


def test_bearing_equal_to_bypass_adds_about_30_percent():
    transfer, crack = 1 / 7, np.array(1.27)  # the strip is six diameters wide
    loaded = part(HOLE, load_transfer=transfer)
    assert loaded.bearing_ratio == pytest.approx(1 - transfer)
    assert loaded.beta(crack) / (1 - transfer) / part(HOLE).beta(crack) == pytest.approx(
        1.3, abs=0.02
    )


@pytest.mark.parametrize(("width", "edge"), [*fasteners.STRIPS, (4, 1), (50, 1.5), (10, 8.5)])
def test_a_through_crack_is_near_the_handbook_s(width, edge):
    for hole in fasteners.holes(width, edge, (0, 0.2, 1)):
        ratios = fasteners.through_over_handbook(hole)
        assert 0.999 < min(ratios) <= max(ratios) < 1.15


@pytest.mark.parametrize(("width", "edge"), [(4, 2), (6, 3), (8, 2), (20, 2), (8, 6)])
@pytest.mark.parametrize("bending", [0, 1])
def test_a_corner_crack_is_near_the_handbook_s(width, edge, bending):
    for hole in fasteners.holes(width, edge):
        for end in (SURFACE, DEEP):
            bent = hole | {"bending_ratio": bending}
            ratios = list(fasteners.corner_over_handbook(bent, end, (1, 1.5, 2)))
            assert 0.999 < min(ratios) <= max(ratios) < 1.15


@pytest.mark.parametrize("size", [(0.3, 0.6), (2, 2.5), (3, 1.8)])
def test_the_bearing_and_bending_terms_are_the_handbook_s_own(size):
    depth, length = size
    given = CORNER | {"load_transfer": 1, "bending_ratio": 0.7, "edge_distance_mm": 12}
    for end, angle in fasteners.HANDBOOK_ANGLES.items():
        found = part(given).front(np.array(depth), np.array(length), end)
        assert found == pytest.approx(handbook_fastener(given, length, depth, angle))


@pytest.mark.parametrize(
    ("changes", "least", "most"),
    [
        ({"load_transfer": 0.3}, 0.98, 1.09),
        ({"load_transfer": 1}, 0.89, 1.18),
        ({"load_transfer": 0.3, "cracks": 2}, 0.94, 1.09),
        ({"load_transfer": 0.3, "edge_distance_mm": 1.5}, 0.97, 1.07),
        ({"width_mm": 8, "edge_distance_mm": 6}, 0.97, 1.05),
    ],
)
def test_a_through_crack_agrees_with_finite_elements(changes, least, most):
    ratios = misfit(part(HOLE, **{"width_mm": 4, "diameter_mm": 1} | changes), 32)[1]
    assert least < ratios.min() <= ratios.max() < most


@pytest.mark.parametrize("edge", [12, 36])
def test_two_cracks_at_an_offset_hole_go_by_the_nearer_edge(edge):
    plate = {"kind": "plate_with_hole", "width_mm": 48, "hole_diameter_mm": 6, "cracks": 2}
    solved = part({"kind": "feam", "part": plate | {"hole_offset_mm": 12}})
    found = part(HOLE, width_mm=48, cracks=2, edge_distance_mm=edge)
    lengths = np.array([0.3, 1.27, 3, 5])
    assert found.severed_mm == solved.severed_mm
    assert found.beta(lengths) / solved.beta(lengths) == pytest.approx(1.04, abs=0.07)


@pytest.mark.parametrize("geometry", [HOLE, HOLE | {"cracks": 2}, CORNER, PLATE])
def test_a_model_without_the_new_fields_is_written_as_it_was(geometry):
    written = model(geometry=geometry, failure={"crack_mm": 7}).model_dump_json()
    assert not any(name in written for name in ("load_transfer", "edge_distance", "bending"))


@pytest.mark.parametrize("geometry", [HOLE, CORNER])
def test_the_new_fields_are_kept_and_each_shortens_the_life_smoothly(geometry):
    def life(**changes):
        return estimate(geometry | changes).rul_cycles.p50

    assert life(load_transfer=1e-6, edge_distance_mm=17.9999) == pytest.approx(life(), rel=1e-3)
    assert life(load_transfer=0.3, edge_distance_mm=12) < life(load_transfer=0.3) < 0.9 * life()
    given = model(geometry=geometry | {"load_transfer": 0.3}, failure={"crack_mm": 7})
    assert Model.model_validate_json(given.as_given()).geometry.load_transfer == 0.3


def collapse(width, metal):
    """The most load, over yield, that strips of metal can carry with no moment about the centre."""
    x = (np.arange(4000) + 0.5) / 4000 * width - width / 2
    x = x[metal(x)]
    return -linprog(-np.ones_like(x), A_eq=[x], b_eq=[0], bounds=(-1, 1)).fun / 4000


@pytest.mark.parametrize(("edge", "cracks"), [(9, 1), (27, 1), (18, 1), (12, 2)])
def test_the_net_section_of_an_offset_hole_is_its_plastic_limit(edge, cracks):
    centre, crack = 18 - edge, 4
    start, end = centre - 3 - crack * (cracks - 1), centre + 3 + crack
    found = part(HOLE, edge_distance_mm=edge, cracks=cracks).net_section(np.array(crack))
    assert found == pytest.approx(collapse(36, lambda x: (x < start) | (x > end)), abs=1e-3)


def test_a_fastener_that_takes_all_the_load_has_a_lug_s_net_section():
    lengths = np.array([0, 4, 12])
    lug = part({"kind": "lug", "width_mm": 36, "diameter_mm": 6}).net_section(lengths)
    none, some, whole = (part(HOLE, load_transfer=x).net_section(lengths) for x in (0, 0.3, 1))
    assert whole == pytest.approx(lug * 6 / 36)
    assert (whole[1:] < some[1:]).all()
    assert (some[1:] < none[1:]).all()


def test_a_corner_crack_becomes_the_same_loaded_hole():
    loaded = {"load_transfer": 0.4, "edge_distance_mm": 14}
    corner, hole, crack = part(CORNER | loaded), part(HOLE | loaded), np.array(8.0)
    assert corner.breakthrough_mm < crack
    assert corner.severed_mm == 11
    assert corner.beta(crack) == pytest.approx(hole.beta(crack))
    assert corner.net_section(crack) == pytest.approx(hole.net_section(crack))


@needs_shared
def test_bending_of_a_surface_crack_agrees_with_the_table():
    rows = np.loadtxt(SHARED / "data/surface-crack-bending.csv", delimiter=",", skiprows=1)
    plain, bent = part(PLATE), part(PLATE, bending_ratio=2)
    for aspect, share, *known in rows:
        crack = np.array(10 * share), np.array(10 * share / aspect)
        found = [bent.front(*crack, end) / plain.front(*crack, end) for end in (SURFACE, DEEP)]
        assert (np.array(found) - 1) / 2 == pytest.approx(known, abs=1e-4)


@pytest.mark.parametrize("end", [SURFACE, DEEP])
def test_bending_is_all_but_continuous_as_a_surface_crack_passes_a_half_circle(end):
    bent = part(PLATE, bending_ratio=1)
    long, deep = (bent.front(np.array(6.0), np.array(c), end) for c in (6.001, 5.999))
    assert deep == pytest.approx(long, rel=2e-3)


@pytest.mark.parametrize("geometry", [PLATE, CORNER])
def test_once_through_bending_counts_as_tension_and_it_weakens_the_section(geometry):
    plain, bent = part(geometry), part(geometry, bending_ratio=0.5)
    crack = np.array(0.85 * plain.severed_mm)
    assert bent.beta(crack) == pytest.approx(1.5 * plain.beta(crack))
    # A rectangle collapses when (tension / yield)² + bending / (1.5 yield) is 1.
    for share in (
        bent.net_section(crack) / plain.net_section(crack),
        bent.uncracked_section / plain.uncracked_section,
    ):
        assert share**2 + 0.5 * share / 1.5 == pytest.approx(1)


@pytest.mark.parametrize(
    "geometry",
    [PLATE | {"bending_ratio": 4}, CORNER | {"bending_ratio": 0.5, "load_transfer": 0.3}],
)
def test_a_life_agrees_with_growing_each_end_for_itself(geometry):
    shape, life = part(geometry), estimate(geometry, geometry["flaw_length_mm"]).rul_cycles.p50
    cycles, lengths, _ = two_point(shape, lambda k: 1e-7 * (100 * k) ** 3, 7.5, every=life / 300)
    assert life == pytest.approx(np.interp(7, lengths, cycles), rel=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_any_such_part_has_a_finite_k_and_a_section_that_shrinks(seed):
    rng = random.Random(seed)
    geometry = PLATE | {"bending_ratio": 10 ** rng.uniform(0, 2)}
    if seed % 4:
        geometry = CORNER | {
            "bending_ratio": 10 ** rng.uniform(-1, 2),
            "cracks": rng.choice((1, 2)),
        }
        geometry |= {"load_transfer": rng.random(), "edge_distance_mm": rng.uniform(5, 31)}
    shape = part(geometry)
    lengths = np.geomspace(1e-6, 1, 200) * shape.severed_mm
    for k in (shape.k_at(lengths, SURFACE), shape.k_at(lengths, DEEP)):
        assert (np.isfinite(k) & (k > 0)).all()
    assert (np.diff(shape.net_section(lengths)) <= 1e-12).all()
    assert 0 <= estimate(geometry, toughness_mpa_sqrt_m=60).rul_cycles.p50 < math.inf


def test_a_hole_close_to_an_edge_is_warned_of():
    assert "outside_geometry_range" not in codes(estimate(HOLE | {"edge_distance_mm": 12}))
    for edge in (7, 29):
        assert "outside_geometry_range" in codes(
            estimate(HOLE | {"edge_distance_mm": edge}, crack_mm=3)
        )


@pytest.mark.parametrize(
    ("geometry", "field"),
    [
        (HOLE | {"load_transfer": 30}, "geometry.load_transfer"),
        (HOLE | {"edge_distance_mm": 3}, "geometry.edge_distance_mm"),
        (CORNER | {"edge_distance_mm": 34}, "geometry.edge_distance_mm"),
        (CORNER | {"edge_distance_mm": 40}, "geometry.edge_distance_mm"),
        (HOLE | {"edge_distance_mm": 9}, "failure.crack_mm"),
        (HOLE | {"bending_ratio": 1}, "geometry.bending_ratio"),
        (PLATE | {"bending_ratio": -0.5}, "geometry.bending_ratio"),
    ],
)
def test_an_impossible_part_is_refused(geometry, field):
    with pytest.raises(FieldError) as refused:
        validated(Model, MODEL | {"geometry": geometry, "failure": {"crack_mm": 7}})
    assert refused.value.field == field


def test_a_reported_load_scales_the_fastener_s_load_and_the_bending_too():
    geometry = CORNER | {"load_transfer": 0.3, "edge_distance_mm": 14, "bending_ratio": 0.5}
    given = {"geometry": geometry, "failure": {"toughness_mpa_sqrt_m": 60}}
    usual = tracker(exact_model(**given), mean=1.27, sd=0)
    harsher = exact_model(**given, loading=MODEL["loading"] | {"stress_range_mpa": 130})
    known = run(tracker(harsher, mean=1.27, sd=0), [])[1].rul_cycles.p50
    found = usual.life(usual.start(), Load(stress_range_mpa=130)).p50
    assert found == pytest.approx(known, rel=0.01)
