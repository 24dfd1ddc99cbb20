"""An aircraft's usage and its work, each in one call."""

import csv
import io
import time
from datetime import date, timedelta

from striation.fleet import keys
from tests.fleet.calls import add, correct, post, view
from tests.support import codes, on_sqlite


def work(api, name="F/1", **query):
    return api.get(f"/v1/assets/{name}/actions", params=query).raise_for_status().json()


def test_usage_reaches_each_part_in_service_once(api):
    for id, start in (("b", 0), ("c", 0), ("later", 900), ("sold", 0)):
        add(api, id, asset="F/1", start_cycle=start)
    correct(api, "retirement", "sold")
    for outcome in ("stored", "duplicate"):
        items = api.post("/v1/assets/F/1/usage", json={"cycle": 500}).json()["items"]
        assert [(each["component"], each["outcome"]) for each in items] == [
            ("b", outcome),
            ("c", outcome),
            ("later", "refused"),
        ]
    assert [view(api, id)["cycle"] for id in ("a", "b", "c", "sold")] == [0, 500, 500, 0]
    behind = api.post("/v1/assets/F/1/usage", json={"cycle": 400}).json()["items"][0]
    assert codes(behind["estimate"]) == {"usage_behind"}
    assert api.post("/v1/assets/nothing/usage", json={"cycle": 1}).status_code == 404


def test_usage_allows_for_a_reset_counter_and_cuts_no_load_short(api):
    for id, since in (("open", None), ("reset", 0), ("since", 0)):
        add(api, id, asset="X")
        load = {"stress_range_mpa": 110, "since_cycle": since}
        post(api, id, {"kind": "usage", "cycle": 5000, "load": load})
    correct(api, "counter_reset", "reset", cycle=5000)
    refused, *rest = api.post("/v1/assets/X/usage", json={"cycle": 5200}).json()["items"]
    assert "since_cycle" in refused["problem"]["detail"]
    assert [each["estimate"]["cycle"] for each in rest] == [5200, 5200]


@on_sqlite
def test_a_gateways_key_posts_usage_for_its_own_aircraft_only(api, database):
    add(api, "b", asset="X")
    add(api, "c", asset="Y")
    key = {"x-api-key": keys.create(database, "gateway", "ingest", ["X"])}
    time.sleep(keys.FRESH_S)
    replies = [api.post(f"/v1/assets/{x}/usage", json={"cycle": 5}, headers=key) for x in "XY"]
    assert [each.status_code for each in replies] == [200, 403]
    assert api.put("/v1/assets/X/usage", json={}, headers=key).status_code == 403


def test_work_is_listed_by_date_and_never_hidden_for_want_of_one(api):
    for id, length in (("sound", 5), ("worn", 19), ("broken", 31)):
        add(api, id, length, asset="F/1")
    soon, later = (date.today() + timedelta(days) for days in (100, 400))
    undated = work(api, due_before=soon)
    assert [each["component"] for each in undated["items"]] == ["broken", "worn"]
    assert codes(undated) == {"no_usage_rate"}
    api.put("/v1/assets/F/1", json={"cycles_per_day": 10})
    listed = [work(api, due_before=day)["items"] for day in (soon, later)] + [work(api)["items"]]
    assert [[each["kind"] for each in items] for items in listed] == [
        ["repair"],
        ["repair", "inspect"],
        ["repair", "inspect", "inspect"],
    ]
    file = api.get("/v1/assets/F/1/actions.csv", params={"due_before": soon})
    (row,) = csv.DictReader(io.StringIO(file.content.decode("utf-8-sig")))
    assert (row["component"], row["because"]) == ("broken", "failed")


@on_sqlite
def test_an_unknown_aircraft_is_not_one_with_nothing_to_do(api):
    assert api.get("/v1/assets/nothing/actions").status_code == 404
    api.put("/v1/assets/empty", json={"cycles_per_day": 1})
    assert codes(work(api, "empty")) == {"no_components"}
    add(api, "b", asset="odd/actions")
    assert api.get("/v1/assets/odd/actions").json()["asset"] == "odd/actions"
