"""What must hold of any log. Set SEEDS for a longer search."""

import os
from collections import Counter
from itertools import groupby

import pytest

from striation.documents import Code
from tests.fleet.assessment.logs import RandomPart
from tests.fleet.calls import post, rows, view, wait
from tests.support import MODEL, codes, on_sqlite, paris

every_log = pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", 16))))
CORRECTIONS = {"repair", "replacement", "recalibration", "source_removal"}
GRAVITY = ["failed", "critical", "watch", "ok"]


def start(api, part, id):
    api.put(f"/v1/assets/{id}", json=part.settings).raise_for_status()
    body = {"model": "plate", "asset": id, "initial_crack_mm": part.start}
    api.put(f"/v1/components/{id}", json=body).raise_for_status()


def send(api, id, body):
    is_a_correction = body["kind"] in CORRECTIONS or "id" not in body
    route = "corrections" if is_a_correction else "measurements"
    return api.post(f"/v1/components/{id}/{route}", json=body)


def send_together(api, id, log):
    for measurements, bodies in groupby(log, lambda body: body["kind"] not in CORRECTIONS):
        if measurements:
            items = [{"component": id, "measurement": body} for body in bodies]
            api.post("/v1/measurements", json={"items": items}).raise_for_status()
        else:
            for body in bodies:
                send(api, id, body).raise_for_status()


def get(api, path, **query):
    return api.get(f"/v1/{path}", params=query).raise_for_status().json()


def check_that_all_routes_agree(api, id):
    now = view(api, id)
    (row,) = (x for x in rows(api, status=[now["status"]]) if x["component"] == id)
    standing = {each["code"] for each in rows(api, "alarms", component=id) if each["active"]}
    if now["status"] == "retired":
        assert (now["actions"], row["action"], standing) == ([], None, set())
        return
    later = now["cycle"] + 3000
    risk = get(api, f"components/{id}/risk", points=2, by_cycle=later)
    (due,) = (each for each in now["actions"] if each["kind"] in ("inspect", "repair"))
    assert due["by_cycle"] == row["due_cycle"] == risk["inspection"]["cycle"]
    assert due["by_date"] == row["due_date"] == risk["inspection"]["due_date"] == now["due_date"]
    assert due["due_now"] == row["due_now"]
    assert row["action"] == now["actions"][0]["kind"]
    assert row["needs_attention"] == now["needs_attention"] == risk["needs_attention"]

    forecast = get(api, f"components/{id}/forecast", points=2, cycles=3000)["items"][-1]
    assert forecast["probability_of_failure"] == risk["probability_by_cycle"]
    method = {"a50_mm": 1, "a90_mm": 2}
    plan = api.post(f"/v1/components/{id}/programme", json=method).raise_for_status().json()
    today = now["cycle"] + risk["presumed_cycles"]
    first = (plan["inspections"] or plan["with_inspections"][-1:])[0]
    assert first["cycle"] <= max(due["by_cycle"], today)
    assert plan["without_inspections"][0]["probability"] == risk["probability_next_flight"]
    if not risk["inspection"]["per_flight"] and not due["due_now"]:
        at_the_deadline = get(api, f"components/{id}/risk", points=2, by_cycle=due["by_cycle"])
        assert at_the_deadline["probability_by_cycle"] < 0.012

    work = get(api, f"assets/{now['asset']}/actions")["items"]
    assert work == [each | {"component": id, "status": now["status"]} for each in now["actions"]]
    assert get(api, f"assets/{now['asset']}")["status"] == now["status"]

    assert now["status"] != "ok" or not now["needs_attention"]
    asked = {code for each in now["actions"] for code in each["because"]}
    warned = {each["code"] for each in risk["warnings"] if each["action"]}
    assert asked == warned
    for code in warned:
        assert GRAVITY.index(now["status"]) <= GRAVITY.index(Code(code).effect.status)
    assert bool(standing) == (now["status"] != "ok")
    assert warned <= standing


def do(api, id, part, action):
    """Today. Gives the codes of the reply's warnings."""
    risk = get(api, f"components/{id}/risk", points=2)
    part.cycle = risk["cycle"] + risk["presumed_cycles"]
    if action["kind"] == "correct_record":
        body = {"kind": "retraction", "event_id": "mistake", "reason": "A mistake"}
    elif action["kind"] == "service_source":
        kind = part.rng.choice(["recalibration", "source_removal"])
        body = part.event(kind, source=action["source"])
    else:
        body = part.repair() if action["kind"] == "repair" else part.inspection()
    return codes(send(api, id, body).raise_for_status().json())


def asked_for(api, id):
    """Each warning that stands, with what it asks for."""
    actions = view(api, id)["actions"]
    return {(each["kind"], each["source"], code) for each in actions for code in each["because"]}


@on_sqlite
@every_log
def test_all_routes_agree_and_each_action_clears_its_warnings(api, monkeypatch, seed):
    part = RandomPart(seed)
    api.put("/v1/models/faster", json=MODEL | {"law": paris(-9.9)}).raise_for_status()
    start(api, part, "p")
    send_together(api, "p", part.log)
    assert send(api, "p", part.amendment()).status_code in (200, 404)
    if seed % 3 == 0:
        post(api, "p", part.mistake())
    wait(api, monkeypatch, part.rng.choice([0.001, 40]))
    check_that_all_routes_agree(api, "p")

    # An inspection can bring more to light, such as a crack to repair or a gauge to service.
    for _ in range(6):
        if not (action := next((x for x in view(api, "p")["actions"] if x["because"]), None)):
            break
        # A finding that is itself a surprise may take a second one to bear it out.
        if do(api, "p", part, action) & {"jump", "outlier"} and action["kind"] == "inspect":
            do(api, "p", part, action)
        done = {(action["kind"], action["source"], code) for code in action["because"]}
        assert not done & asked_for(api, "p")
    assert not asked_for(api, "p")
    assert view(api, "p")["status"] == "retired" or not view(api, "p")["needs_attention"]


@on_sqlite
@every_log
def test_a_batch_raises_what_single_posts_do(api, seed):
    """A load that reaches back is left out, since a batch knows of it sooner."""
    part = RandomPart(1000 + seed, loads_reach_back=False)
    for id in ("singly", "together"):
        start(api, part, id)
    for body in part.log:
        send(api, "singly", body).raise_for_status()
    send_together(api, "together", part.log)

    def raised(id):
        found = rows(api, "alarms", component=id, state="all")
        return Counter((x["code"], x["source"], x["cycle"], x["active"]) for x in found)

    assert raised("together") == raised("singly")
    assert view(api, "together")["actions"] == view(api, "singly")["actions"]
