"""Previews, and files from the browser."""

import json
import shlex

import anyio
import pytest

from striation import Component
from striation.api.pages.reading import READERS, understood
from striation.api.problems import Refusal
from striation.documents import validated
from striation.files.grid import MAX_BYTES, File
from striation.fleet import keys
from tests.files.test_advice import LOGS, PARTS, REGISTERS, STRESSES
from tests.support import COMPONENT, MODEL, SETUP, codes, on_sqlite, paris_life

pytestmark = on_sqlite
LOG = b"N,a (mm)\n1000,5.2\n2000,5.4\n"


def read(api, kind, content, headers=None, **hints):
    query = {"name": "given.csv", "hints": json.dumps(hints)}
    return api.post(f"/v1/dashboard/files/{kind}", params=query, content=content, headers=headers)


def test_a_preview_gives_what_the_stored_model_will(api):
    found = api.post("/v1/previews", json={"model": MODEL, "initial_crack_mm": 5}).json()
    exact = COMPONENT | {"initial_crack_mm": {"mean": 5, "sd": 0}}
    assert found["rul_cycles"] == api.put("/v1/components/b", json=exact).json()["rul_cycles"]
    assert found["rul_cycles"]["p50"] == pytest.approx(paris_life(5), rel=0.03)
    assert [found["items"][place]["p50_mm"] for place in (0, -1)] == pytest.approx([5, 30])
    assert [each["name"] for each in api.get("/v1/models").json()["items"]] == ["plate"]


@pytest.mark.parametrize(
    ("changes", "start_mm", "warned"),
    [
        ({}, 1.27, set()),
        ({"geometry": {"kind": "compact_tension", "width_mm": 50}}, 10, set()),
        ({"shape": {"crack_mm": [9, 30], "log_rate": [0, 0]}}, 9, set()),
        ({"failure": {"crack_mm": 1}}, 1.27, {"failed"}),
    ],
)
def test_a_preview_starts_from_a_crack_that_the_model_covers(empty, changes, start_mm, warned):
    found = empty.post("/v1/previews", json={"model": MODEL | changes}).json()
    assert (found["initial_crack_mm"], codes(found)) == (start_mm, warned)


def test_a_preview_names_each_field_at_fault(empty):
    strip = MODEL | {"geometry": {"kind": "center_crack", "width_mm": 80}}
    for body, fields in (
        (
            {"model": strip | {"law": {"kind": "material"}, "colour": 1}},
            ["model.law.name", "model.colour"],
        ),
        ({"model": strip, "initial_crack_mm": 0}, ["initial_crack_mm"]),
    ):
        reply = empty.post("/v1/previews", json=body)
        assert [each["field"] for each in reply.json()["errors"]] == fields


def as_hints(words, kind):
    """A command's flags, as the page would give them."""
    hints, known = {}, READERS[kind].hints.model_fields
    for flag in filter(None, " ".join(map(shlex.quote, words)).split("--")):
        name, *values = shlex.split(flag)
        name = name.replace("-", "_")
        if name == "method":
            method = dict(zip(("name", "sd_mm", "a50_mm", "a90_mm"), values, strict=True))
            hints.setdefault("methods", []).append(method)
        elif not values:
            hints[name.removeprefix("no_")] = not name.startswith("no_")
        elif known[name].default == ():
            hints.setdefault(name, []).extend(values)
        else:
            hints[name] = float(*values) if "float" in str(known[name].annotation) else values[0]
    return hints


KINDS = {"read": "specimens", "rainflow": "stresses", "import": "register", "add": "components"}


def test_the_page_asks_all_that_the_commands_ask_and_the_same_answers_settle_it(database):
    def messages(kind, content, words):
        file = File("x", content.encode() if isinstance(content, str) else content)
        hints = validated(READERS[kind].hints, as_hints(words, kind))
        found = json.loads(understood(kind, file, hints, str(database.url)))
        return list(filter(None, [found["question"], *found["faults"]]))

    for case in LOGS + STRESSES + REGISTERS + PARTS:
        command, *given = shlex.split(case.command)
        if (
            command == "import" and "--component " in case.advised
        ):  # on the page, that is another kind of file
            continue
        kind = "log" if "--component" in given else KINDS[command]
        cure = shlex.split(case.advised or case.dropped)
        offered = {
            x["option"] for each in messages(kind, case.content, given) for x in each["answers"]
        }
        assert set(as_hints(cure, kind)) <= offered, case
        cured = shlex.split(f"{case.command.replace(case.dropped, '')} {case.advised}")[1:]
        left = [each["detail"] for each in messages(kind, case.content, cured)]
        # A calibration needs two readings of each specimen, which `read` does not.
        assert [each for each in left if "needs two readings" not in each] == [], case


@pytest.mark.parametrize(
    ("kind", "content", "hints", "answers"),
    [
        (
            "specimens",
            "N,2a (mm)\n0,9\n900,10\n",
            {},
            [("crack_column", "2a (mm)"), ("halve", True), ("halve", False)],
        ),
        ("specimens", "N,a (mm)\n0,9\n1.5,9.3\n", {}, [("cycle_scale", 1000), ("cycle_scale", 1)]),
        ("specimens", "N,a (mm)\n0,9\n900,10\n", {"sheet": "it's"}, [("sheet", None)]),
        (
            "components",
            "id,Owner's flaw\na,1\n",
            {"model": "m", "initial_crack_mm": 1, "sd_mm": 0.1},
            [("crack_column", "Owner's flaw"), ("ignore_column", "Owner's flaw")],
        ),
        ("stresses", "Max (MPa),Min,Count\n100,10,0.5\n", {"sequence": True}, [("sequence", None)]),
    ],
)
def test_a_question_offers_its_answers_but_not_one_at_fault(empty, kind, content, hints, answers):
    question = read(empty, kind, content, **hints).json()["question"]
    assert [(each["option"], each["value"]) for each in question["answers"]] == answers


def test_a_log_from_the_page_is_the_same_rows_as_from_a_gateway(api):
    found = read(api, "log", LOG, component="a", sd_mm=0.1).json()
    assert api.get("/v1/components/a").json()["measurements"] == 0
    assert found["unknown_components"] == []
    api.post("/v1/measurements", json={"items": found["content"]})
    again = api.post(
        "/v1/components/a/measurements?sd_mm=0.1", content=LOG, headers={"Content-Type": "text/csv"}
    )
    assert (again.json()["stored"], again.json()["duplicates"]) == (0, 2)


def test_a_file_has_the_commands_limit_and_bad_hints_name_their_fields(empty):
    assert read(empty, "specimens", b"1" * (MAX_BYTES + 1)).status_code == 413
    assert read(empty, "specimens", b"\xff" * 100).json()["question"]
    faults = read(empty, "log", LOG, length_unit="ft").json()["errors"]
    assert [each["field"] for each in faults] == ["length_unit", "component", "sd_mm"]
    assert empty.post("/v1/dashboard/files/log?name=x&hints={", content=LOG).status_code == 415
    assert empty.post("/v1/dashboard/calibrations", content=b"\xff").status_code == 415


def test_a_calibration_asks_of_copies_and_of_notches_as_the_command_does(empty):
    def question(test, *files):
        body = {"test": test, "files": [(name, specimens) for name in files], "hints": {}}
        return empty.post("/v1/dashboard/calibrations", json=body).json()["question"]

    specimens = read(empty, "specimens", LOG).json()["content"]
    assert "is a copy of" in question(SETUP, "one.csv", "two.csv")["detail"]
    notched = SETUP | {"geometry": {"kind": "compact_tension", "width_mm": 50}}
    assert {"option": "offset_mm", "value": 0} in question(notched, "one.csv")["answers"]


def test_any_key_reads_files_and_a_read_key_previews_but_calibrates_nothing(database, api):
    reader, gateway = (
        {"X-API-Key": keys.create(database, role, role)} for role in ("read", "ingest")
    )
    api.app.middleware_stack = None  # so that it reads the keys again
    assert read(api, "specimens", LOG).status_code == 401
    assert read(api, "specimens", LOG, gateway).status_code == 200
    assert api.get("/v1/dashboard/models/plate", headers=gateway).status_code == 403
    assert read(api, "specimens", LOG, reader).status_code == 200
    assert api.post("/v1/previews", json={"model": MODEL}, headers=reader).status_code == 200
    assert api.post("/v1/dashboard/calibrations", json={}, headers=reader).status_code == 403


def test_a_job_whose_result_is_invalid_is_refused_and_does_not_crash(url, workshop):
    with pytest.raises(Refusal) as refused:
        anyio.run(workshop.run, Component.model_validate, {})
    assert (refused.value.problem.status, refused.value.problem.errors[0].field) == (422, "model")
