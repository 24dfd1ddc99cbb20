import pytest
from fastapi.testclient import TestClient

from striation.api.app import create_app
from striation.fleet import keys
from striation.fleet.fleet import Fleet
from tests.support import COMPONENT, MODEL, command, on_sqlite, reading

POST = "/v1/components/a/measurements"


def new_key(url, role, *options):
    secret = command(
        "keys", "create", "someone", "--role", role, "--database", url, *options
    ).stdout.strip()
    return {"Authorization": f"Bearer {secret}"}


def test_each_role_can_do_its_own_work_and_no_more(api, url):
    requests = {
        "read": [
            ("GET", "/v1/fleet", None),
            ("GET", "/metrics", None),
            ("POST", "/v1/components/a/rul", {"stress_range_mpa": 90}),
        ],
        "ingest": [("POST", POST, reading(1)), ("POST", "/v1/measurements", {"items": []})],
        "admin": [
            ("PUT", "/v1/models/measurements", MODEL),
            ("PUT", "/v1/components/rul", COMPONENT),
            ("POST", "/v1/components/a/corrections", {"kind": "retirement"}),
        ],
    }
    callers = {role: new_key(url, role) for role in requests} | {
        None: {},
        "wrong": {"X-API-Key": "é".encode()},
    }
    for needed, some in requests.items():
        for method, path, body in some:
            for role, headers in callers.items():
                status = api.request(method, path, json=body, headers=headers).status_code
                assert status in (
                    (200, 201)
                    if role in (needed, "admin")
                    else (403,)
                    if role in requests
                    else (401,)
                )
    assert api.get("/healthz").is_success
    assert api.get("/readyz").is_success


def test_an_ingest_key_is_held_to_its_assets_and_recorded(api, url):
    api.put("/v1/components/b", json=COMPONENT | {"asset": "F-ABCD"})
    api.post(POST, json=reading(1))
    gateway, reader = new_key(url, "ingest", "--asset", "F-ABCD"), new_key(url, "read")
    assert api.post(POST, json=reading(1), headers=gateway).status_code == 403  # even as a retry
    items = [{"component": id, "measurement": reading(2)} for id in "ab"]
    results = api.post("/v1/measurements", json={"items": items}, headers=gateway).json()["items"]
    assert [result["outcome"] for result in results] == ["refused", "stored"]
    (entry,) = api.get("/v1/components/b/history", headers=reader).json()["items"]
    assert entry["key_id"] == gateway["Authorization"].split("_")[1]


def test_a_key_is_stored_hashed_and_revoking_the_last_does_not_open_the_door(api, url, database):
    admin = new_key(url, "admin")
    _, id, secret = admin["Authorization"].split("_")
    with database.reading() as db:
        assert secret not in str(db.exec_driver_sql("SELECT * FROM keys").all())
    assert api.get("/v1/fleet", headers=admin).is_success
    command("keys", "revoke", id, "--database", url)
    assert "revoked" in command("keys", "list", "--database", url).stdout
    assert [api.get("/v1/fleet", headers=each).status_code for each in (admin, {})] == [401, 401]


@on_sqlite
@pytest.mark.parametrize(
    ("headers", "allowed"),
    [
        ({"Host": "localhost:8000"}, True),
        ({"Host": "[::1]:8000"}, True),
        ({"Origin": "http://127.0.0.1"}, True),
        ({"Host": "rebound.example"}, False),
        ({"Host": "127.0.0.1.example"}, False),
        ({"Host": "["}, False),
        ({"Origin": "https://elsewhere.example"}, False),
        ({"Origin": "http://127.0.0.1:3000"}, False),
        ({"Origin": "null"}, False),
        ({"Sec-Fetch-Site": "cross-site"}, False),
    ],
    ids=str,
)
def test_without_keys_only_this_machine_may_write(api, headers, allowed):
    assert api.post(POST, json=reading(1), headers=headers).status_code == (200 if allowed else 403)
    assert api.get("/v1/components/a").json()["measurements"] == allowed


@on_sqlite
def test_without_keys_another_machine_gets_nothing(database, url):
    stranger = TestClient(create_app(Fleet(database)), "http://127.0.0.1", client=("192.0.2.1", 1))
    assert stranger.get("/v1/fleet").status_code == 403
    exposed = TestClient(
        create_app(Fleet(database), exposed=True), "http://127.0.0.1", client=("127.0.0.1", 1)
    )
    assert exposed.get("/v1/fleet").status_code == 401


@on_sqlite
def test_it_will_not_listen_beyond_loopback_without_keys(url, monkeypatch):
    monkeypatch.setattr("uvicorn.run", lambda *_, **__: pytest.fail("it listened"))
    result = command("serve", "--host", "0.0.0.0", "--database", url)
    assert result.exit_code == 1
    assert "striation keys create" in result.stderr


def test_the_first_key_is_made_once(database):
    assert [bool(keys.create_first(database)) for _ in range(2)] == [True, False]


@on_sqlite
def test_a_listed_origin_may_call_from_a_browser(database):
    app = create_app(Fleet(database), origins=("https://planner.example",))
    client = TestClient(app, "http://127.0.0.1", client=("127.0.0.1", 1))
    reply = client.put("/v1/models/m", json=MODEL, headers={"Origin": "https://planner.example"})
    assert (reply.status_code, reply.headers["access-control-allow-origin"]) == (
        201,
        "https://planner.example",
    )
    assert (
        "access-control-allow-origin"
        not in client.get("/v1/fleet", headers={"Origin": "https://x.example"}).headers
    )
