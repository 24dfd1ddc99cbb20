"""Lists take one of two ways, by how many rows match. Both must agree with plain Python."""

import itertools
from collections import Counter

import numpy as np
import pytest

from striation.fleet.board import ranking, selection
from striation.fleet.plans import aircraft
from tests.fleet.calls import correct, post
from tests.support import COMPONENT, reading

FILTERS = [
    ({}, lambda row: True),
    ({"prefix": "A"}, lambda row: "a" in (row.component[0], (row.asset or " ")[0].lower())),
    ({"search": "1"}, lambda row: "1" in row.component + (row.asset or "")),
    (
        {"search": "3", "prefix": "b-"},
        lambda row: "3" in row.component + (row.asset or "") and (row.asset or "").startswith("B-"),
    ),
    ({"asset": "B-2"}, lambda row: row.asset == "B-2"),
    ({"due_before": "2999-01-01"}, lambda row: row.due_date is not None),
]


def every(listing, query, database, **asked):
    found, cursor = [], None
    while True:
        page = listing(database, query(**asked, limit=7, cursor=cursor))
        found += page.items
        if not (cursor := page.next):
            return found


@pytest.mark.parametrize("few", [0, 1000])
def test_lists_agree_with_a_plain_filter(api, database, monkeypatch, few):
    rng, assets = np.random.default_rng(0), [None, "A-1", "a-3", *(f"B-{n}" for n in range(9))]
    items = [
        COMPONENT
        | {"id": f"{'ab'[n % 2]}{n}", "asset": assets[n % 12]}
        | {"initial_crack_mm": {"mean": int(rng.choice([3, 5, 21, 27, 40])), "sd": 0.1}}
        for n in range(36)
    ]
    api.post("/v1/components", json={"items": items}).raise_for_status()
    api.put("/v1/assets/B-2", json={"cycles_per_day": 5})
    correct(api, "retirement", "b1")
    post(api, "a", reading(100, crack_mm=31, inspection=True))
    rows = every(ranking.components, ranking.FleetQuery, database)
    assert +Counter(ranking.counts(database)) == Counter([*(x.status for x in rows), "retired"])
    for module in (selection, aircraft):
        monkeypatch.setattr(module, "FEW", few)
    monkeypatch.setattr(selection, "FEW_FOUND", few)
    for (sort, descending), (asked, keeps) in itertools.product(
        [("urgency", True), ("due", False), ("rul", True), ("asset", False)], FILTERS
    ):
        order = {"sort": sort, "descending": descending}
        whole = every(ranking.components, ranking.FleetQuery, database, **order)
        assert sorted(x.component for x in whole) == sorted(x.component for x in rows)
        found = every(ranking.components, ranking.FleetQuery, database, **order, **asked)
        assert found == list(filter(keeps, whole))
    worst = {row.asset: row for row in reversed(rows) if row.asset}
    for asked, keeps in FILTERS:
        found = every(aircraft.aircraft, aircraft.AssetQuery, database, **asked)
        chosen = {row.asset for row in rows if keeps(row)}
        assert [x.worst for x in found] == [
            x for x in rows if x == worst.get(x.asset) and x.asset in chosen
        ]
        assert all(x.components == sum(row.asset == x.asset for row in rows) for x in found)


def test_an_aircrafts_risk_follows_each_new_reading(api):
    def risk():
        return api.get("/v1/assets/X").json()["risk"]["probability"]

    api.put("/v1/components/b", json=COMPONENT | {"asset": "X"})
    assert risk() < 1e-9
    post(api, "b", reading(100, crack_mm=31, inspection=True))
    assert risk() > 0.9
