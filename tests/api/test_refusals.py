import gzip
import json
import math
import time

import pytest

from striation.api.middleware.limits import MAX_BYTES
from tests.support import COMPONENT, MODEL, PZT, SETUP, on_sqlite, paris, reading

POST = "POST components/a/measurements"
INDEX = {"kind": "damage_index", "cycle": 1, "sensor": "pzt", "value": 0.3}
STRIP = {"kind": "center_crack", "width_mm": 50}


def specimen(cycles, lengths):
    return SETUP | {"specimens": [{"name": "A", "cycles": cycles, "crack_mm": lengths}]}


@on_sqlite
@pytest.mark.parametrize(
    ("route", "body", "status", "field"),
    [
        *[
            (POST, reading(1, crack_mm=bad), 422, "crack_mm")
            for bad in (math.nan, math.inf, -1, True, "5", None, 10**400)
        ],
        *[(POST, reading(1, sd_mm=bad), 422, "sd_mm") for bad in (0, -0.1, math.nan)],
        *[
            (POST, reading(1) | {"cycle": bad}, 422, "cycle")
            for bad in (-1, 1.5, 1e30, math.inf, True)
        ],
        (POST, reading(1, crack_in=0.2), 422, "crack_in"),
        (POST, reading(1, kind="guess"), 422, "kind"),
        (POST, reading(1, id="\ud800"), 422, "id"),
        (POST, reading(1, measured_at="2026-01-01T00:00:00"), 422, "measured_at"),
        (POST, INDEX | {"sensor": "other"}, 422, "sensor"),
        (POST, INDEX | {"value": -math.inf}, 422, "value"),
        (POST, [], 422, ""),
        ("POST components/nobody/measurements", reading(1), 404, "id"),
        ("GET components/nobody/history", None, 404, "id"),
        ("GET fleet?cursor=abc", None, 422, "cursor"),
        ("GET fleet?limit=0", None, 422, "limit"),
        ("PUT components/b", COMPONENT | {"model": "other"}, 422, "model"),
        (
            "PUT components/b",
            COMPONENT | {"initial_crack_mm": {"mean": -1, "sd": 1}},
            422,
            "initial_crack_mm.mean",
        ),
        ("PUT components/a%00b", COMPONENT, 422, "id"),
        ("PUT models/m", MODEL | {"geometry": STRIP | {"width_mm": -1}}, 422, "geometry.width_mm"),
        ("PUT models/m", MODEL | {"geometry": STRIP}, 422, "failure.crack_mm"),
        ("PUT models/m", MODEL | {"failure": {}}, 422, "failure"),
        ("PUT models/m", MODEL | {"law": paris(log10_c=1e-10)}, 422, "law.log10_c.mean"),
        (
            "PUT models/m",
            MODEL | {"sensors": {"s": PZT | {"valid_mm": [3, 1]}}},
            422,
            "sensors.s.valid_mm",
        ),
        ("POST calibrations", specimen([0, 1], [1]), 422, "specimens.0.crack_mm"),
        ("POST calibrations", specimen([0, 9, 5], [1, 2, 3]), 422, "specimens.0.cycles.2"),
        ("POST calibrations", specimen([0, 9], [2, 2]), 422, "specimens"),
        ("POST calibrations", specimen([0, 9], [2, math.nan]), 422, "specimens.0.crack_mm.1"),
    ],
)
def test_bad_input_names_the_field_and_stores_nothing(api, route, body, status, field):
    before = api.get("/v1/fleet").json()
    method, path = route.split()
    reply = api.request(
        method,
        f"/v1/{path}",
        content=json.dumps(body),
        headers={"content-type": "application/json"},
    )
    assert reply.status_code == reply.json()["status"] == status
    assert reply.headers["content-type"] == "application/problem+json"
    assert [error["field"] for error in reply.json()["errors"]] == [field]
    assert api.get("/v1/fleet").json() == before
    assert api.get("/v1/components/a/history").json()["items"] == []
    assert api.get("/v1/models/m").status_code == 404


@on_sqlite
@pytest.mark.parametrize(
    ("content", "media_type"),
    [
        (b"{", "application/json"),
        (b"\xff\xfe\xfd", "application/json"),
        (b"", "application/json"),
        (b"[" * 100_000, "application/json"),
        (b"{}", "application/x-www-form-urlencoded"),
    ],
    ids=["cut short", "not text", "empty", "deep", "a form"],
)
def test_a_body_that_is_not_json_is_a_problem_too(api, content, media_type):
    reply = api.put("/v1/models/m", content=content, headers={"content-type": media_type})
    assert reply.is_client_error
    assert reply.headers["content-type"] == "application/problem+json"


def post_gzip(api, body):
    headers = {"content-type": "application/json", "content-encoding": "gzip"}
    return api.post("/v1/components/a/measurements", content=body, headers=headers)


@on_sqlite
def test_a_gzip_body_may_have_many_members_but_each_must_be_whole(api):
    text = json.dumps(reading(7)).encode()
    # Stored without compression, the spaces make a member that spans many pieces.
    members = [text[:9], b"", text[9:], b" " * 20_000]
    body = b"".join(gzip.compress(each, 0) for each in members)
    damaged = [body[:-1], body + body[:5], body + b"junk", body + b"\0", body[:-5] + b"?" * 5, b""]
    for each in damaged:
        reply = post_gzip(api, each)
        assert (reply.status_code, "gzip" in reply.json()["detail"]) == (400, True)
    assert post_gzip(api, body).json()["cycle"] == 7


@on_sqlite
def test_the_members_of_a_gzip_body_share_one_limit(api):
    half = gzip.compress(b" " * (MAX_BYTES // 2), 1)
    full = half + gzip.compress(json.dumps(reading(7)).encode().ljust(MAX_BYTES // 2), 1)
    assert post_gzip(api, full + gzip.compress(b" ")).status_code == 413
    assert post_gzip(api, full).status_code == 200


@on_sqlite
def test_tiny_gzip_members_do_not_each_cost_a_copy_of_the_body(api):
    body = gzip.compress(b" ") * 200_000 + gzip.compress(b"{}")
    began = time.process_time()
    assert post_gzip(api, body).status_code == 422
    assert time.process_time() - began < 3  # with those copies it takes over 10 s


@on_sqlite
def test_a_405_allows_every_method_of_its_path(empty):
    expected = {
        "/v1/components/a": "GET, HEAD, PUT",
        "/v1/components/a/rul": "GET, HEAD, POST",
        "/v1/components/a/measurements": "POST",
        "/v1/alarms/acknowledgement": "GET, HEAD, POST",  # it could be an alarm's id
        "/v1/assets/a/usage": "GET, HEAD, POST, PUT",  # an aircraft's name may have a slash
        "/healthz": "GET, HEAD",
        "/openapi.json": "GET, HEAD",
        "/": "GET, HEAD",
        "/docs": "GET, HEAD",
        "/static/index.html": "GET, HEAD",
        "/swagger/v1/thresholds": "GET, HEAD",
    }
    replies = {path: empty.delete(path) for path in expected}
    assert {path: reply.headers["allow"] for path, reply in replies.items()} == expected
    assert {reply.json()["status"] for reply in replies.values()} == {405}
    assert empty.head("/v1/measurements").headers["allow"] == "POST"
