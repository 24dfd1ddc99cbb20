"""Models with a `feam` geometry are solved once, away from the server's own process."""

import pytest

from benchmarks import coupon
from benchmarks.tables import example
from striation import Model
from striation.fleet.fleet import Fleet
from striation.mechanics.feam import alternation
from striation.mechanics.feam.table import solve
from tests.support import COMPONENT, MODEL, on_sqlite

STRIP = {"kind": "feam", "part": {"kind": "plate_with_edge_crack", "width_mm": 90}}
BODY = MODEL | {"geometry": STRIP}


def forbid_solving(monkeypatch):
    """In this process; the workshop has its own."""
    solve.cache_clear()
    monkeypatch.delattr(alternation, "Solver")


def fields(reply):
    return reply.status_code, [error["field"] for error in reply.json()["errors"]]


def test_a_stored_table_outlasts_its_solver(database, empty, monkeypatch):
    monkeypatch.setattr(alternation.Solver, "beta", lambda *_: 1.5)
    solve.cache_clear()
    assert Fleet(database).add_model("m", Model(**BODY))
    forbid_solving(monkeypatch)
    monkeypatch.delattr(empty.app.state, "workshop")

    stored = empty.get("/v1/models/m").json()
    assert set(stored["geometry"]["table"]["beta"]) == {1.5}
    for body in (BODY, stored):
        reply = empty.put("/v1/models/m", json=body)
        assert (reply.status_code, reply.json()) == (200, stored)
    assert empty.put("/v1/components/a", json=COMPONENT | {"model": "m"}).status_code == 201

    stored["geometry"]["table"]["beta"][3] = 1.4
    wider = BODY | {"geometry": STRIP | {"part": STRIP["part"] | {"width_mm": 91}}}
    for body in (stored, wider, MODEL, BODY | {"failure": {"crack_mm": 20}}):
        assert empty.put("/v1/models/m", json=body).status_code == 409


@on_sqlite
def test_only_the_solvers_table_is_stored(empty, monkeypatch):
    forbid_solving(monkeypatch)
    stored = empty.put("/v1/models/m", json=BODY).json()
    assert empty.put("/v1/models/copy", json=stored).status_code == 201
    stored["geometry"]["table"]["beta"][3] *= 0.99
    assert fields(empty.put("/v1/models/new", json=stored)) == (422, ["geometry.table"])
    stored["geometry"]["part"]["height_mm"] = 50
    assert fields(empty.put("/v1/models/new", json=stored)) == (422, ["geometry.table"])
    assert empty.get("/v1/models/new").status_code == 404


@on_sqlite
@pytest.mark.parametrize(
    ("diameter", "field"), [(105, "geometry.part.hole_diameter_mm"), (100, "geometry.part")]
)
def test_a_part_that_cannot_be_solved_is_refused(empty, diameter, field):
    lug = {"kind": "lug", "width_mm": 104.1, "hole_diameter_mm": diameter}
    body = MODEL | {"geometry": {"kind": "feam", "part": lug}, "failure": {"crack_mm": 1}}
    assert fields(empty.put("/v1/models/m", json=body)) == (422, [field])
    assert empty.get("/v1/models/m").status_code == 404


@on_sqlite
def test_the_coupon_runs_from_geometry_to_life(empty, monkeypatch):
    forbid_solving(monkeypatch)
    means = []
    for kind in coupon.KINDS:
        life, true, _ = coupon.served(empty, kind)
        assert abs(life["mean"] - true) < 3 * life["sd"] < 0.1 * true
        means.append(life["mean"])
    assert max(means) < 1.02 * min(means)
    # Beta differs by about 1 % from the handbook's, and the rate goes as its cube.
    handbook = coupon.study(example("hole-coupon"), 1)["ekf"][2, 0]
    assert true + coupon.CYCLES[-1] == pytest.approx(handbook + coupon.CYCLES[-1], rel=0.05)
