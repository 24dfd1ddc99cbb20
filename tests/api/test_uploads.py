import json
import time

import httpx
import pytest

from striation import client
from striation.fleet import keys
from tests.support import COMPONENT, command, on_sqlite

LOG = "N;a (mm)\n1000;5,2\n2000;5,4\n2000;5,4\n"


def post(api, text, id="a", headers=None, **query):
    return api.post(
        f"/v1/components/{id}/measurements",
        content=text,
        params={"sd_mm": 0.1} | query,
        headers={"content-type": "text/csv; charset=utf-8", **(headers or {})},
    )


def stored(api, id="a"):
    return api.get(f"/v1/components/{id}").json()["measurements"]


@pytest.fixture
def run_import(api, tmp_path, monkeypatch):
    def handle(request):
        served = api.post(request.url.path, content=request.content, headers=dict(request.headers))
        return httpx.Response(served.status_code, content=served.content)

    real, transport = httpx.Client, httpx.MockTransport(handle)
    monkeypatch.setattr(client.httpx, "Client", lambda **given: real(**given, transport=transport))

    def run(text, *words):
        (file := tmp_path / "log.csv").write_text(text)
        return command("import", file, "--component=a", "--sd-mm=0.1", "--json", *words)

    return run


def test_a_file_is_stored_once_however_it_is_sent(api, run_import):
    assert [post(api, LOG).json()["stored"] for _ in range(2)] == [3, 0]
    grown = json.loads(run_import(LOG + "3000;5,6\n").stdout)
    assert (grown["stored"], grown["duplicate"], grown["estimate"]["cycle"]) == (1, 3, 3000)
    assert post(api, "N,a (cm)\n3000,0.56\n").json()["duplicates"] == 1
    assert stored(api) == 4


@on_sqlite
@pytest.mark.parametrize(
    ("text", "query", "status", "complaint"),
    [
        (LOG + "3000;5,6x\n", {}, 422, "line 5"),
        ("N,a\n1000,5.2\n", {}, 422, "?length_unit"),
        (LOG, {"length_units": "in"}, 422, "not a known field"),
        (LOG, {"sd_mm": "nan"}, 422, "finite"),
        ("N,V1 (mm),V2 (mm)\n1000,5.2,5.3\n", {}, 422, "?specimen"),
        (LOG + "100;5\n", {}, 422, "starts at cycle 100"),
        pytest.param(LOG + "3000;5,6\n" * 10_000, {}, 413, "10,000 readings", id="long"),
    ],
)
def test_a_refused_file_stores_nothing(api, text, query, status, complaint):
    api.put("/v1/components/b", json=COMPONENT | {"start_cycle": 500}).raise_for_status()
    reply = post(api, text, "b", **query)
    assert (reply.status_code, stored(api, "b")) == (status, 0)
    assert complaint in reply.json()["detail"]


@on_sqlite
def test_another_sd_does_not_count_the_rows_twice(api, run_import):
    post(api, LOG)
    assert post(api, LOG + "3000;5,6\n", sd_mm=0.2).status_code == 409
    assert "same --sd-mm" in run_import(LOG, "--sd-mm=0.2").stderr
    assert stored(api) == 3


@on_sqlite
def test_the_documented_example_works(api):
    operation = api.get("/openapi.json").json()["paths"]["/v1/components/{id}/measurements"]["post"]
    content = operation["requestBody"]["content"]
    assert set(content) == {"application/json", "text/csv"}
    assert {"id", "sd_mm", "length_unit"} <= {each["name"] for each in operation["parameters"]}
    assert (
        post(api, content["text/csv"]["examples"]["simulated_log"]["value"]).json()["stored"] == 3
    )


@on_sqlite
def test_keys_are_honoured(api, database, run_import):
    stranger = keys.create(database, "other", "ingest", ("F-OTHER",))
    own = keys.create(database, "own", "ingest", ())
    time.sleep(keys.FRESH_S)
    assert post(api, LOG).status_code == 401
    assert post(api, LOG, headers={"x-api-key": stranger}).status_code == 403
    assert run_import(LOG).exit_code == 1
    assert json.loads(run_import(LOG, f"--key={own}").stdout)["stored"] == 3
