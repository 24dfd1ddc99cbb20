"""Forman's law, and materials by name."""

import csv
import re

import numpy as np
import pytest

from benchmarks import materials as virkler
from benchmarks.refits import panels
from benchmarks.tables import SHARED
from striation import FieldError, Model
from striation.documents import validated
from striation.mechanics.laws import Law
from striation.mechanics.laws.materials import LIBRARY
from tests.support import (
    COMPONENT,
    MODEL,
    codes,
    model,
    needs_shared,
    on_sqlite,
    paris,
    run,
    tracker,
)

NAME = "7075-T6 sheet"
ALLOY = {"kind": "material", "name": NAME}


@pytest.mark.parametrize("ratio", [-1, 0, 0.5])
def test_forman_s_law_is_its_equation(ratio):
    law = validated(Law, paris(-8, 2.7) | {"kind": "forman", "k_crit": 60})
    delta_k = np.array([1, 10, 29.9])
    known = 1e-8 * delta_k**2.7 / ((1 - ratio) * 60 - delta_k)
    assert np.exp(law.log_rate(delta_k, np.array(ratio))) == pytest.approx(known, rel=1e-9, abs=0)
    assert law.log_rate(np.array(60.1 * (1 - ratio)), np.array(ratio)) == np.inf


@needs_shared
@on_sqlite
def test_the_library_is_its_source_s_table_with_its_credit(empty):
    with (SHARED / "data/forman-aluminium.csv").open() as file:
        known = [(name, *map(float, numbers)) for name, *numbers in list(csv.reader(file))[1:]]
    items = empty.get("/v1/materials").json()["items"]
    assert [(x["name"], x["c"], x["m"], x["k_crit"]) for x in items] == known
    assert all("Schwarmann" in x["source"] and "toughness" in x["limits"] for x in items)


def test_every_alloy_is_plausible_and_has_a_handbook_s_spread():
    for name in LIBRARY:
        estimate = run(tracker(model(law=ALLOY | {"name": name})), [])[1]
        assert not estimate.warnings
        assert estimate.rul_cycles.p95 > 3 * estimate.rul_cycles.p05


def test_a_material_has_a_handbook_s_warnings_and_its_allowance_under_a_spectrum():
    unsaid = model(law=ALLOY, loading={"kind": "constant", "stress_range_mpa": 100})
    found = codes(run(tracker(unsaid, mean=0.2, sd=0.01), [])[1])
    assert found == {"short_crack", "stress_ratio_assumed"}
    flight = {"kind": "sequence", "stress_mpa": [0, 100, 40, 80]}
    assert model(law=ALLOY, loading=flight).shared_sd == 0.67


def test_a_limit_far_beyond_the_law_s_instability_is_warned_of():
    def warnings(**failure):
        ready = model(law=ALLOY | {"name": "7178-T651 plate"}, failure=failure)
        return {each.code: each.detail for each in run(tracker(ready), [])[1].warnings}

    # Kmax reaches 30.7 MPa√m at 24.3 mm.
    assert re.search(r"at about 2[45] mm", warnings(crack_mm=200)["unstable_growth"])
    assert warnings(toughness_mpa_sqrt_m=30.7) == warnings(crack_mm=26) == {}


@pytest.mark.parametrize("change", ["corrected", "removed"])
@on_sqlite
def test_a_stored_model_keeps_its_numbers_when_the_library_changes(empty, monkeypatch, change):
    def life(id):
        empty.app.state.fleet.physics.cache_clear()
        return empty.put(f"/v1/components/{id}", json=COMPONENT).json()["rul_cycles"]["p50"]

    body = MODEL | {"law": ALLOY}
    stored, before = empty.put("/v1/models/plate", json=body).json(), life("a")
    assert stored["law"]["constants"]["c"] == 1.37e-8
    if change == "removed":
        monkeypatch.delitem(LIBRARY, NAME)
    else:
        monkeypatch.setitem(LIBRARY, NAME, LIBRARY[NAME].model_copy(update={"c": 1.37e-9}))
        assert empty.put("/v1/models/plate", json=body).status_code == 200
        assert empty.put("/v1/models/new", json=body).json()["law"]["constants"]["c"] == 1.37e-9
    assert life("b") == before
    assert empty.put("/v1/models/plate", json=stored).status_code == 200
    other = body | {"law": ALLOY | {"name": "2024-T3 sheet"}}
    assert empty.put("/v1/models/plate", json=other).status_code == 409


@pytest.mark.parametrize(
    ("changes", "field", "cure"),
    [
        ({"name": "7075-t6"}, "law.name", "the nearest names are '7075-T6 sheet'"),
        ({"name": "steel"}, "law.name", "GET /v1/materials"),
        ({"units": "in_ksi_sqrt_in"}, "law.units", "m_mpa_sqrt_m"),
        ({"constants": dict(LIBRARY["2024-T3 sheet"])}, "law.constants", "leave them out"),
    ],
)
def test_a_material_that_may_not_be_what_was_meant_is_refused(changes, field, cure):
    with pytest.raises(FieldError) as refused:
        validated(Model, MODEL | {"law": ALLOY | changes})
    assert refused.value.field == field
    assert cure in refused.value.message


@needs_shared
def test_2024_t3_sheet_holds_virkler_s_lives_with_no_calibration():
    rows, share = virkler.unread()
    assert share == pytest.approx(0.83, abs=0.02)
    assert all(low < life < high for life, low, _, high in rows)


@needs_shared
@pytest.mark.study
def test_a_refit_improves_a_material():
    handbook, refitted = (panels(n, 0.9, law=virkler.ALLOY)[0] for n in (0, 24))
    assert refitted.error < 0.8 * handbook.error
    assert refitted.width < 0.8 * handbook.width
    assert refitted.coverage > 0.8
