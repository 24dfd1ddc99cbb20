"""Delivery, to listeners of our own on loopback."""

import base64
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from standardwebhooks import Webhook

from benchmarks.server import Server
from striation.fleet.alarms import outbox, targets
from striation.fleet.fleet import Fleet
from tests.fleet.calls import add, rows, wait
from tests.support import COMPONENT, MODEL, command, eventually, on_sqlite, reading

SECRET = "whsec_" + base64.b64encode(b"a secret of thirty-two bytes ...").decode()


@pytest.fixture
def listener():
    """It answers with its `status` once its `gate` is open, and keeps what it has `heard`."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("content-length", 0)))
            server.heard.append((self.path, dict(self.headers), body))
            server.gate.wait(30)
            self.send_response(server.status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        do_GET = do_POST

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.heard, server.status, server.gate = [], 204, threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}/hook/token"
        server.gate.set()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.gate.set()
        server.shutdown()


def drain(database, target):
    while outbox.deliver(Fleet(database), target):
        pass


def enrolled(database, url, secret=None):
    (target,) = targets.parse([url], secret)
    outbox.enrol(database, target.id)
    return target


def test_replicas_share_the_work_and_a_peer_library_verifies_it(api, database, listener):
    add(api, "before", 31)
    target = enrolled(database, listener.url, SECRET)
    for number in range(12):
        add(api, f"c{number}", 31)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: drain(database, target), range(3)))
    drain(database, enrolled(database, listener.url))
    sent = [Webhook(SECRET).verify(body, headers) for _, headers, body in listener.heard]
    assert sorted(each["id"] for each in sent) == sorted(each["id"] for each in rows(api, "alarms"))
    assert len(sent) == 13


@on_sqlite
@pytest.mark.parametrize("scheme", ["http", "json"])
@pytest.mark.parametrize("refusal", [307, 302, 500])
def test_a_refusal_is_tried_again_and_a_redirect_is_not_followed(
    api, database, listener, scheme, refusal, monkeypatch, caplog
):
    target, listener.status = enrolled(database, listener.url.replace("http", scheme)), refusal
    add(api, "b", 31, asset="F-ABCD")
    drain(database, target)
    with database.reading() as db:
        assert outbox.count_undelivered(db, [target.id]) == 1
    listener.status = 200
    wait(api, monkeypatch, 0.001)
    drain(database, target)
    assert [path for path, *_ in listener.heard] == 2 * ["/hook/token"]
    assert b"F-ABCD" in listener.heard[1][2]
    assert listener.heard[0][1].get("webhook-id") == listener.heard[1][1].get("webhook-id")
    assert "not delivered" in caplog.text
    assert "token" not in caplog.text
    with database.reading() as db:
        assert outbox.count_undelivered(db, [target.id]) == 0


@pytest.mark.parametrize("enrolled_first", [True, False])
@pytest.mark.parametrize(("scheme", "messages"), [("http", 3), ("json", 1)])
def test_a_person_gets_one_message_for_an_incident_and_a_program_each_alarm(
    api, database, listener, scheme, messages, enrolled_first
):
    url = listener.url.replace("http", scheme)
    if enrolled_first:
        enrolled(database, url)
    api.post("/v1/components/a/measurements", json=reading(900, crack_mm=35))
    target = enrolled(database, url)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda _: drain(database, target), range(2)))
    said = b"".join(body for *_, body in listener.heard).decode()
    assert len(listener.heard) == messages
    assert all(each["id"] in said for each in rows(api, "alarms"))
    assert "Inspect the part before it flies again" in said


@on_sqlite
def test_an_alarm_that_a_target_will_not_take_holds_up_no_other(api, database):
    outbox.enrol(database, "t")
    for id in "bc":
        add(api, id, 31)
    taken = []

    def post(_, incident):
        if incident.component == "b":
            raise targets.NotTaken
        taken.append(incident.component)

    for _ in range(2):
        outbox.deliver(Fleet(database), targets.Target("t", "test", post))
    assert taken == ["c"]


@pytest.mark.parametrize(
    "options",
    [
        ["--notify", "http:///token"],
        ["--notify", "nothing://token"],
        ["--notify", "token"],
        ["--notify-secret", "whsec_é token"],
    ],
)
def test_a_bad_target_stops_the_start_and_is_not_quoted(options, tmp_path):
    result = command("serve", "--database", tmp_path / "new.db", *options)
    assert (result.exit_code, "notify" in result.output, "token" in result.output) == (
        1,
        True,
        False,
    )
    assert not list(tmp_path.iterdir())


def test_a_listener_that_hangs_stops_no_measurement_and_a_kill_loses_no_alarm(
    listener, tmp_path, monkeypatch
):
    listener.gate.clear()
    monkeypatch.setenv("STRIATION_NOTIFY", listener.url)
    with Server(tmp_path) as server:
        server.http.put("/v1/models/plate", json=MODEL)
        server.http.put("/v1/components/a", json=COMPONENT)
        path = "/v1/components/a/measurements"
        server.http.post(path, json=reading(10, crack_mm=31, inspection=True))
        eventually(lambda: listener.heard)
        server.http.post(path, json=reading(20, crack_mm=31)).raise_for_status()
        assert "striation_undelivered_alarms 0" not in server.http.get("/metrics").text
        server.kill()
        listener.heard.clear()
        listener.gate.set()
        server.start()
        eventually(lambda: "striation_undelivered_alarms 0" in server.http.get("/metrics").text)
        raised = {each["id"] for each in server.http.get("/v1/alarms").json()["items"]}
    assert {json.loads(body)["id"] for *_, body in listener.heard} == raised
