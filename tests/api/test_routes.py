import json
import math
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from benchmarks.tables import ROOT
from striation.fleet.demo import populate
from striation.store.tables import metadata
from tests.support import (
    COMPONENT,
    MODEL,
    codes,
    on_postgresql,
    on_sqlite,
    paris,
    paris_length,
    paris_life,
    reading,
)

POST = "/v1/components/a/measurements"


def pages(api, path, **params):
    while True:
        page = api.get(path, params=params).json()
        yield from page["items"]
        if page["next"] is None:
            return
        params["cursor"] = page["next"]


def test_a_measurement_gives_three_distributions(api):
    estimate = api.post(POST, json=reading(10_000)).json()
    assert (estimate["component"], estimate["cycle"], estimate["measurements"]) == ("a", 10_000, 1)
    law = estimate["paris"]
    for spread in (estimate["crack_mm"], law["log10_c"], law["m"], estimate["rul_cycles"]):
        assert spread["p05"] < spread["p50"] < spread["p95"]
        assert spread["sd"] > 0
    assert estimate["rul_cycles"]["p50"] == pytest.approx(paris_life(5) - 10_000, rel=0.03)
    assert api.get("/v1/components/a").json().items() >= (estimate | COMPONENT).items()


def test_the_full_life_agrees_with_the_estimate(api):
    brief = api.post(POST, json=reading(10_000)).json()["rul_cycles"]
    full = api.get("/v1/components/a/rul").json()["rul_cycles"]
    assert len(full["quantiles"]) == 99
    assert all(quantile in full["quantiles"] for quantile in brief["quantiles"])


@pytest.mark.parametrize(
    ("path", "body", "other"),
    [("models/new", MODEL, {"law": paris(m=4)}), ("components/new", COMPONENT, {"asset": "X"})],
)
def test_a_put_repeats_but_never_replaces(api, path, body, other):
    replies = [api.put(f"/v1/{path}", json=each) for each in (body, body, body | other)]
    assert [reply.status_code for reply in replies] == [201, 200, 409]
    assert api.get(f"/v1/{path}").json() == replies[0].json()


def test_a_model_without_scatter_gets_the_default(api):
    assert api.get("/v1/models/plate").json()["scatter"]["sd"] > 0


def test_history_pages_through_what_was_said(api):
    said = [api.post(POST, json=reading(1000 * n)).json() for n in range(5)]
    entries = list(pages(api, "/v1/components/a/history", limit=2))
    assert [entry["estimate"] for entry in entries] == said
    assert [entry["event"]["cycle"] for entry in entries] == [0, 1000, 2000, 3000, 4000]


def test_the_fleet_puts_the_shortest_life_first(api):
    for id, length in {"b": 20, "c": 2, "d": 20, "e": 40}.items():
        api.put(
            f"/v1/components/{id}",
            json=COMPONENT | {"initial_crack_mm": {"mean": length, "sd": 0.1}},
        )
    assert [row["component"] for row in pages(api, "/v1/fleet", limit=2)] == list("ebdac")


def test_simultaneous_measurements_are_all_kept(api):
    readings = [reading(0, crack_mm=5 + n / 1000) for n in range(40)]
    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda each: api.post(POST, json=each).json(), readings))
    assert sorted(reply["measurements"] for reply in replies) == list(range(1, 41))


@on_postgresql
def test_every_example_of_the_openapi_page_works(empty):
    document, sent = empty.get("/openapi.json").json(), 0
    tags = [tag["name"] for tag in document["tags"]]
    routes = [
        (path, *each) for path, methods in document["paths"].items() for each in methods.items()
    ]
    for path, method, operation in sorted(
        routes, key=lambda route: tags.index(route[2]["tags"][0])
    ):
        parameters = [each for each in operation.get("parameters", []) if each["in"] == "path"]
        if "/alarms/" in path:  # the service makes their ids
            crack = {"kind": "crack_length", "cycle": 10, "crack_mm": 20, "sd_mm": 0.1}
            empty.post("/v1/components/example-2/measurements", json=crack)
            path, parameters = path.format(**empty.get("/v1/alarms").json()["items"][0]), []
        if "/adoptions" in path:
            empty.put(
                "/v1/models/example-plate-2", json=empty.get("/v1/models/example-plate").json()
            )
        if "/adoptions/" in path:
            path, parameters = path.format(**empty.get("/v1/adoptions").json()["items"][0]), []
        names = {each["name"]: each["examples"]["example"]["value"] for each in parameters}
        bodies = [{"value": None}]
        if "requestBody" in operation:
            bodies = operation["requestBody"]["content"]["application/json"]["examples"].values()
        for body in bodies:
            reply = empty.request(method, path.format(**names), json=body["value"])
            assert reply.is_success, (method, path, reply.text)
            sent += 1
    assert sent >= 12


def test_the_demo_fleet_is_added_once(empty):
    assert empty.get("/v1/fleet").json() == {"items": [], "next": None}
    populate(empty.app.state.fleet)
    first = empty.get("/v1/fleet").json()
    populate(empty.app.state.fleet)
    assert len(first["items"]) >= 4
    assert empty.get("/v1/fleet").json() == first


@on_sqlite
def test_the_readme_s_request_gets_the_readme_s_reply(empty):
    readme = (ROOT / "README.md").read_text()
    populate(empty.app.state.fleet)
    path, body = re.search(r"8000(/v1/\S+).*?-d '(.*?)'", readme, re.DOTALL).groups()
    shown = json.loads(re.search(r"```json(.*?)```", readme, re.DOTALL)[1].replace(", ...", ""))
    reply = empty.post(path, json=json.loads(body)).json()
    for name in ("crack_mm", "rul_cycles"):
        assert {p: reply[name][p] for p in shown[name]} == pytest.approx(shown[name], rel=0.01)


@pytest.mark.filterwarnings("ignore:.*expression-based index")
def test_the_migrations_build_the_tables(database):
    catalogue = "name FROM sqlite_master" if database.is_sqlite else "indexname FROM pg_indexes"
    with database.reading() as db:
        found = compare_metadata(MigrationContext.configure(db), metadata)
        names = set(db.exec_driver_sql(f"SELECT {catalogue}").scalars())
    # Alembic cannot compare the indexes of expressions.
    of_expressions = re.compile("board_by_|alarms_.*in_order")
    assert [x for x in found if not of_expressions.match(getattr(x[1], "name", ""))] == []
    assert names > {index.name for table in metadata.tables.values() for index in table.indexes}


UNSTATED = {"kind": "constant", "stress_range_mpa": 100}
NASGRO = paris() | {"kind": "nasgro", "p": 0.5, "q": 1, "threshold": 2, "k_crit": 90, "alpha": 2}


@on_sqlite
@pytest.mark.parametrize(
    ("change", "warned"),
    [
        ({"loading": UNSTATED, "failure": {"toughness_mpa_sqrt_m": 40}}, {"stress_ratio_assumed"}),
        ({"loading": UNSTATED, "law": NASGRO | {"c_th": 0}}, {"stress_ratio_assumed"}),
        ({"loading": UNSTATED | {"stress_ratio": 0}, "law": NASGRO}, {"c_th_assumed"}),
        ({"loading": UNSTATED}, set()),  # a Paris law and a length owe nothing to the ratio
        ({"law": NASGRO | {"threshold": 0}}, set()),
    ],
)
def test_a_default_that_lengthens_the_life_is_warned_of(empty, change, warned):
    stored = empty.put("/v1/models/plate", json=MODEL | change).raise_for_status().json()
    assert codes(empty.put("/v1/components/a", json=COMPONENT).json()) == warned
    assert codes(empty.get("/v1/models").json()["items"][0]) == warned
    # It is still the same model as the one with its defaults filled in.
    assert stored["loading"]["stress_ratio"] in (0, 0.1)
    assert empty.put("/v1/models/plate", json=stored).status_code == 200


@on_sqlite
def test_peaks_that_recur_reach_the_status_and_the_risk_as_if_the_model_had_them(empty):
    blocks = [
        {"stress_range_mpa": mpa, "stress_ratio": 0.1, "count": count}
        for mpa, count in ((100, 49), (150, 1))
    ]
    given = MODEL | {"failure": {"toughness_mpa_sqrt_m": 25}, "model_error_sd": 0}
    twin, found = given | {"loading": {"kind": "blocks", "blocks": blocks}}, []
    for name, document, load in (("a", given, {"blocks": blocks}), ("b", twin, None)):
        empty.put(f"/v1/models/{name}", json=document).raise_for_status()
        empty.put(path := f"/v1/components/{name}", json=COMPONENT | {"model": name})
        for cycle in (1000, 2000, 3000):
            empty.post(f"{path}/measurements", json=reading(cycle, load=load)).raise_for_status()
        view, risk = empty.get(path).json(), empty.get(f"{path}/risk?by_cycle=7500").json()
        assert view["status"] == "watch"
        due = risk["inspection"]["cycles_left"]
        found.append([view["critical_crack_mm"], risk["probability_by_cycle"], due])
    assert found[0] == pytest.approx(found[1], rel=0.04)
    assert 0.05 < found[0][1] < 0.95


@on_sqlite
@pytest.mark.parametrize("order", [1, -1])
def test_the_peaks_of_a_report_count_though_a_harsher_one_covers_the_same_cycles(empty, order):
    empty.put("/v1/models/plate", json=MODEL | {"failure": {"toughness_mpa_sqrt_m": 40}})
    empty.put("/v1/components/a", json=COMPONENT)
    blocks = [
        {"stress_range_mpa": mpa, "stress_ratio": 0.1, "count": count}
        for mpa, count in ((90, 49), (150, 1))
    ]
    for load in [{"blocks": blocks}, {"stress_range_mpa": 110}][::order]:
        event = {"kind": "usage", "cycle": 1000, "load": load | {"since_cycle": 0}}
        estimate = empty.post(POST, json=event).raise_for_status().json()
    assert estimate["critical_crack_mm"] == pytest.approx(1000 / math.pi * (36 / 150) ** 2)
    assert estimate["crack_mm"]["p50"] == pytest.approx(paris_length(1000, stress=110), rel=0.005)
