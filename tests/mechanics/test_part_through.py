"""Surface and corner cracks."""

import json
import math

import numpy as np
import pytest

from benchmarks.tables import ROOT, SHARED, example
from striation import CalibrationRequest, CrackLength, FieldError, Model, calibrate
from striation.documents import validated
from striation.mechanics.geometry.part_through import DEEP, SURFACE
from tests.reference.flying import fly
from tests.reference.handbook import handbook_corner
from tests.support import (
    MODEL,
    NO_SCATTER,
    codes,
    command,
    every_filter,
    exact_model,
    model,
    needs_shared,
    paris,
    run,
    tracker,
)

PLATE, HOLE, LUG = (
    example(n)["geometry"] for n in ("surface-crack", "corner-crack", "lug-corner-crack")
)


def part(geometry, **changes):
    return model(geometry=geometry | changes, failure={"crack_mm": 5}).geometry


def two_point(shape, rate, end_mm, every=25):
    """Cycles, lengths and depths, with each end of the front grown for itself, a few cycles
    a step."""
    rows, size = [], np.array([shape.flaw_length_mm, shape.flaw_depth_mm], float)

    def speeds(size):
        if size[1] >= shape.thickness_mm:
            return rate(np.array([shape.k_once_through(size[0]), 1e-9]))
        return rate(np.array([shape.front(size[1], size[0], end) for end in (SURFACE, DEEP)]))

    while size[0] < end_mm:
        rows.append((len(rows) * every, *size))
        size = size + every * speeds(size + every / 2 * speeds(size))
    return np.array(rows).T


@needs_shared
def test_k_is_near_that_of_api_579():
    plate = part(PLATE, width_mm=1e5)
    for aspect, share, *known in np.loadtxt(
        SHARED / "data/surface-crack.csv", delimiter=",", skiprows=1
    ):
        depth = np.array(max(10 * share, 1e-3))
        root = np.sqrt(np.pi * depth / 1000 / (1 + 1.464 * min(aspect, 1 / aspect) ** 1.65))
        found = [plate.front(depth, depth / aspect, end) / root for end in (DEEP, SURFACE)]
        assert found == pytest.approx(known, rel=0.08)


@pytest.mark.parametrize(
    ("geometry", "concentration"), [(HOLE | {"width_mm": 600}, 3), (LUG, 2.9 * 25 / 35)]
)
def test_a_tiny_corner_crack_is_a_quarter_circle_in_the_stress_at_the_bore(geometry, concentration):
    """Against 0.72 for a quarter circle at a free corner, and the usual concentration factors."""
    size = np.array(0.01)
    found = part(geometry).front(size, size, SURFACE) / np.sqrt(np.pi * size / 1000)
    assert found == pytest.approx(0.72 * concentration, rel=0.15)


@pytest.mark.parametrize("diameters", [1.5, 2, 3, 6])
@pytest.mark.parametrize("end", [SURFACE, DEEP])
def test_a_tiny_corner_crack_in_a_narrow_strip_sees_its_true_concentration(diameters, end):
    """Against Heywood's formula, over the 3 of a wide plate."""
    size, left = np.array(1e-3), 1 - 1 / diameters
    narrow, wide = (
        model(geometry=HOLE | {"width_mm": 6 * each}, failure={"crack_mm": 1}).geometry
        for each in (diameters, 1e3)
    )
    found = narrow.front(size, size, end) / wide.front(size, size, end)
    assert found == pytest.approx((2 + left**3) / left / 3, rel=0.025)


@pytest.mark.parametrize("geometry", [HOLE | {"cracks": 1}, LUG])
@pytest.mark.parametrize("diameters", [1.6, 2, 3, 6])
def test_a_corner_crack_has_no_less_k_than_the_handbook_gives(geometry, diameters):
    geometry = geometry | {"width_mm": diameters * geometry["diameter_mm"]}
    shape = model(geometry=geometry, failure={"crack_mm": 1}).geometry
    for length in (0.01, 0.3, 1.5):
        for end, angle in ((SURFACE, 10), (DEEP, 80)):
            known = handbook_corner(geometry, length, length, math.radians(angle))
            assert shape.front(np.array(length), np.array(length), end) > 0.99 * known


@needs_shared
@pytest.mark.study
def test_no_lug_outlasts_the_handbook_s():
    rows = np.loadtxt(SHARED / "data/lug-corner-lives.csv", delimiter=",", skiprows=1).tolist()
    for width, diameter, thickness, flaw, last, cycles in rows:
        sizes = {"width_mm": width, "diameter_mm": diameter, "thickness_mm": thickness}
        geometry = LUG | sizes | {"flaw_depth_mm": flaw, "flaw_length_mm": flaw}
        ready = exact_model(geometry=geometry, failure={"crack_mm": last})
        assert 0.35 < run(tracker(ready, mean=flaw, sd=0), [])[1].rul_cycles.p50 / cycles < 1.05


@pytest.mark.parametrize(
    ("geometry", "released"), [(HOLE | {"width_mm": 18}, 9277.3), (LUG, 29_442.8)]
)
def test_a_law_that_was_calibrated_on_the_older_k_keeps_its_lives(geometry, released):
    """`released` is what commit 0842e79 gave."""
    fitted = {"geometry": geometry, "failure": {"crack_mm": 5}}
    fitted["shape"] = {"crack_mm": [1, 5], "log_rate": [0, 0]}
    old = Model.model_validate_json(exact_model(**fitted).model_dump_json())
    estimate = run(tracker(old, mean=1.27, sd=0), [])[1]
    assert estimate.rul_cycles.p50 == pytest.approx(released, rel=1e-4)
    assert "low_width_correction" in codes(estimate)

    cycles = np.linspace(0, released, 20).tolist()
    specimens = [{"name": "a", "cycles": cycles, "crack_mm": np.geomspace(1.27, 5, 20).tolist()}]
    setup = {"geometry": geometry, "loading": MODEL["loading"], "failure": {"crack_mm": 5}}
    new = calibrate(CalibrationRequest(**setup, specimens=specimens)).model
    assert Model.model_validate_json(new.model_dump_json()).geometry.width_correction == "full"


@pytest.mark.parametrize("threshold", [2.9, 3.1])
def test_each_end_has_the_short_crack_threshold_of_its_own_size(threshold):
    """The deep end alone is above its threshold at first, and only as its own size lowers it."""
    geometry = PLATE | {"flaw_depth_mm": 0.06, "flaw_length_mm": 0.24, "flaw_aspect_sd": 0}
    law = paris(-9, 3, 0, 0) | {"kind": "walker", "gamma": 1, "threshold": threshold}
    loading = {"kind": "constant", "stress_range_mpa": 170, "stress_ratio": 0}
    given = {"geometry": geometry, "law": law | {"intrinsic_mm": 0.06}, "loading": loading}
    given["failure"] = {"crack_mm": 3}
    flight = fly(given, 0.24, 10**5)
    life = run(tracker(exact_model(**given), mean=0.24, sd=0), [])[1].rul_cycles.p50
    assert flight.ended
    assert life == pytest.approx(len(flight.length_mm), rel=0.02)


@pytest.mark.parametrize("geometry", [HOLE, LUG, PLATE])
def test_k_is_nearly_that_of_a_through_crack_as_it_breaks_through(geometry):
    shape = part(geometry)
    before, after = shape.highest_k_per_mpa(shape.breakthrough_mm * np.array([0.999, 1.001]))
    assert 0.85 < before / after < 1.7


@pytest.mark.parametrize(
    ("geometry", "end_mm", "m", "threshold"),
    [
        (PLATE, 25, 3, 0),
        (PLATE | {"flaw_length_mm": 5}, 20, 4.2, 0),
        (PLATE | {"flaw_length_mm": 5}, 9, 3, 4),
        (PLATE | {"flaw_length_mm": 0.5}, 6, 2.2, 0),
        (HOLE, 12, 3.5, 0),
        (HOLE | {"cracks": 2}, 12, 3, 0),
        (LUG, 10, 3, 0),
    ],
)
def test_lives_and_depths_match_a_two_point_integration(geometry, end_mm, m, threshold):
    log10_c = -7 - m
    law = paris(log10_c, m, 0, 0) | {"kind": "walker", "gamma": 1, "threshold": threshold}
    ready = model(geometry=geometry, failure={"crack_mm": end_mm}, law=law, scatter=NO_SCATTER)
    life = run(tracker(ready, mean=geometry["flaw_length_mm"], sd=0), [])[1].rul_cycles.p50

    def rate(k):
        return 1000 * 10**log10_c * (100 * k) ** m * (100 * k >= threshold)

    cycles, lengths, depths = two_point(ready.geometry, rate, end_mm, life / 500)
    assert life == pytest.approx(cycles[-1], rel=0.02)
    halfway = run(tracker(ready, mean=lengths[250], sd=0), [])[1]
    assert halfway.depth_mm.p50 == pytest.approx(
        min(depths[250], geometry["thickness_mm"]), rel=0.02
    )


def test_the_deep_end_can_break_the_part():
    long = PLATE | {"flaw_length_mm": 5}
    shape, depth = part(long), np.array(1.0)
    surface, deep = (100 / 0.9 * shape.front(depth, 5 * depth, end) for end in (SURFACE, DEEP))
    ready = exact_model(geometry=long, failure={"toughness_mpa_sqrt_m": (surface + deep) / 2})
    assert "failed" in codes(run(tracker(ready, mean=5, sd=0), [])[1])


def test_doubt_about_the_first_shape_widens_the_life_as_other_shapes_would():
    def life(**changes):
        ready = exact_model(geometry=PLATE | changes, failure={"crack_mm": 25})
        return run(tracker(ready, mean=2, sd=0), [])[1].rul_cycles

    deep, shallow = (
        life(flaw_depth_mm=math.exp(z * 0.3), flaw_aspect_sd=0).p50 for z in (1.645, -1.645)
    )
    assert (life().p05, life().p95) == pytest.approx((deep, shallow), rel=0.08)
    assert life().p95 > 1.2 * life().p05


@every_filter
@pytest.mark.parametrize("dimension", ["length", "depth"])
def test_a_crack_of_another_shape_is_followed_by_either_dimension(kind, dimension):
    truth = two_point(part(PLATE, flaw_depth_mm=1.25), lambda k: 1.2e-7 * (100 * k) ** 3, 25, 500)
    seen, rng = truth.T[:: truth.shape[1] // 25][1:16], np.random.default_rng(0)
    readings = [
        CrackLength(
            cycle=int(n),
            crack_mm=rng.normal(sizes[dimension == "depth"], 0.1),
            sd_mm=0.1,
            dimension=dimension,
        )
        for n, *sizes in seen
    ]
    estimate = run(
        tracker(model(geometry=PLATE, failure={"crack_mm": 25}), kind, 2, 0.2), readings
    )[1]
    assert estimate.rul_cycles.p05 < truth[0, -1] - estimate.cycle < estimate.rul_cycles.p95
    # The error that depths share fades more slowly than it should, which widens them.
    assert estimate.depth_mm.p50 == pytest.approx(
        seen[-1, 2], rel=0.06 if dimension == "length" else 0.11
    )
    assert not estimate.needs_attention


def test_a_depth_that_is_through_bounds_the_length_and_a_through_crack_has_none():
    found = CrackLength(cycle=1, crack_mm=10, sd_mm=0.2, dimension="depth", inspection=True)
    for start in (2, 20):
        estimate = run(tracker(model(geometry=PLATE), mean=start), [found])[1]
        assert estimate.crack_mm.p50 > max(11, 0.99 * start)
    with pytest.raises(FieldError, match="dimension"):
        run(tracker(model()), [found])


def test_a_calibration_recovers_the_law():
    specimens = []
    for n, c in enumerate((0.9e-7, 1e-7, 1.1e-7)):
        cycles, lengths, _ = two_point(part(PLATE), lambda k, c=c: c * (100 * k) ** 3, 20, 1000)
        specimens.append({"name": str(n), "cycles": cycles.tolist(), "crack_mm": lengths.tolist()})
    setup = {"geometry": PLATE, "loading": MODEL["loading"], "failure": {"crack_mm": 20}}
    fitted = calibrate(CalibrationRequest(**setup, specimens=specimens)).model
    assert (fitted.law.log10_c.mean, fitted.law.m.mean) == pytest.approx((-10, 3), abs=0.1)


@pytest.mark.parametrize("name", ["surface-crack", "corner-crack", "lug-corner-crack"])
def test_each_example_gives_beta_and_a_life(name):
    printed = command(
        "beta", ROOT / f"examples/{name}.json", "--at", "2,3", "--depth"
    ).stdout.split()
    assert (printed[0], len(printed)) == ("crack_mm,beta,depth_mm,beta_at_depth", 3)
    stored = Model(**json.loads(Model(**example(name)).model_dump_json()))
    assert 100 < run(tracker(stored, mean=2), [(10, 2, 0.1)])[1].rul_cycles.p05 < 1e6


@pytest.mark.parametrize(
    ("geometry", "field"),
    [
        (PLATE | {"flaw_depth_mm": 10, "flaw_length_mm": 10}, "flaw_depth_mm"),
        (PLATE | {"flaw_length_mm": 20}, "flaw_depth_mm"),
        (HOLE | {"diameter_mm": 50}, "diameter_mm"),
        (LUG | {"width_mm": 30}, "width_mm"),
    ],
)
def test_an_impossible_part_is_refused(geometry, field):
    with pytest.raises(FieldError) as error:
        validated(Model, MODEL | {"geometry": geometry})
    assert error.value.field == f"geometry.{field}"


def test_many_depths_do_not_average_away_the_doubt_about_the_shape():
    depths = [CrackLength(cycle=n, crack_mm=1, sd_mm=0.05, dimension="depth") for n in range(0, 3)]
    depths += [
        each.model_copy(update={"crack_mm": 1 + n / 1e4}) for n in range(20) for each in depths[2:]
    ]
    estimate = run(tracker(model(geometry=PLATE), mean=2, sd=0.6), depths)[1]
    assert estimate.crack_mm.sd > 0.25
