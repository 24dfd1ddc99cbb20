"""The queue of alarms, with listeners of our own on loopback."""

import base64
import io
import logging
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate

import pytest
from standardwebhooks import Webhook

from benchmarks.server import Server
from striation.api.middleware.telemetry import JsonLines
from striation.fleet.alarms import incidents
from striation.fleet.delivery import courier, health, outbox, targets
from striation.fleet.fleet import Fleet
from tests.fleet.calls import add, rows
from tests.support import COMPONENT, MODEL, eventually, on_sqlite, reading

SECRET = "whsec_" + base64.b64encode(b"a secret of thirty-two bytes ...").decode()
# Lengths at which a new part has each status.
WATCH, CRITICAL, FAILED = 20, 28, 31
HOUR, YEAR = 3600, 365 * 86_400


@pytest.fixture
def step(monkeypatch):
    """Moves the clock by some seconds."""
    true, steps = time.time, []
    monkeypatch.setattr(time, "time", lambda: true() + sum(steps))
    return steps.append


@pytest.fixture
def logged():
    """As the service writes it. `caplog` would also have what never reaches the root logger."""
    (handler := logging.StreamHandler(io.StringIO())).setFormatter(JsonLines())
    logging.root.addHandler(handler)
    yield handler.stream
    logging.root.removeHandler(handler)


def drain(database, *own):
    for target in own:
        while delivery := outbox.claim(database, target):
            courier.send(Fleet(database), delivery)


def enrolled(database, url, secret=None):
    (target,) = targets.parse([url], secret)
    outbox.enrol(database, target)
    return target


def state(database, target):
    return health.listed(database, [target]).items[0]


def components(listener):
    return [each.json["component"] for each in listener.heard]


def acknowledge(api, id):
    api.post("/v1/alarms/acknowledgement", json={"component": id, "note": "x"}).raise_for_status()


def test_replicas_share_the_work_and_a_peer_library_verifies_it(api, database, listener):
    add(api, "before", FAILED)
    target = enrolled(database, listener.url, SECRET)
    for number in range(12):
        add(api, f"c{number}", FAILED)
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
    api, database, listener, scheme, refusal, step, logged
):
    target = enrolled(database, listener.url.replace("http", scheme))
    listener.answer = lambda _: refusal
    add(api, "b", FAILED, asset="F-ABCD")
    drain(database, target)
    failing = state(database, target)
    assert (failing.undelivered, failing.failing) == (1, True)
    assert f"status {refusal}" in failing.last_error
    listener.answer = lambda _: 200
    step(2)
    drain(database, target)
    assert [each.path for each in listener.heard] == 2 * ["/hook/token"]
    assert b"F-ABCD" in listener.heard[1].body
    assert len({each.headers.get("webhook-id") for each in listener.heard}) == 1
    assert "not delivered" in logged.getvalue()
    assert "token" not in logged.getvalue() + failing.model_dump_json()
    assert (state(database, target).undelivered, state(database, target).failing) == (0, False)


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
    said = b"".join(each.body for each in listener.heard).decode()
    assert len(listener.heard) == messages
    assert all(each["id"] in said for each in rows(api, "alarms"))
    assert "Inspect the part before it flies again" in said


def test_the_gravest_goes_first_and_refusals_stop_nothing(api, database, listener, monkeypatch):
    monkeypatch.setattr(outbox, "CHANGES_AT_ONCE", 2)  # so that the gravest is not copied first
    target = enrolled(database, listener.url)
    listener.answer = lambda heard: 400 if heard.json["status"] == "watch" else 204
    for id, length in {"w1": WATCH, "w2": WATCH, "c": CRITICAL, "w3": WATCH, "f": FAILED}.items():
        add(api, id, length)
    courier.deliver(Fleet(database), target)
    eventually(lambda: len(listener.heard) >= 5)
    assert components(listener)[:5] == ["f", "c", "w1", "w2", "w3"]


@on_sqlite
def test_a_message_that_hangs_holds_up_no_other(api, database, listener, monkeypatch):
    monkeypatch.setattr(courier, "HEAD_START_S", 0.02)
    target, gate = enrolled(database, listener.url), threading.Event()
    listener.answer = lambda heard: (heard.json["component"] == "last" or gate.wait(30)) and 204
    for id in ("b", "c", "last"):
        add(api, id, FAILED)
    courier.deliver(Fleet(database), target)
    eventually(lambda: state(database, target).undelivered == 2 and len(listener.heard) == 3)
    gate.set()
    eventually(lambda: state(database, target).undelivered == 0)
    assert sorted(components(listener)) == ["b", "c", "last"]


@on_sqlite
def test_a_message_that_cannot_be_written_holds_up_no_other(api, database, listener, monkeypatch):
    target, described = enrolled(database, listener.url), incidents.described
    for id in "bc":
        add(api, id, FAILED)
    monkeypatch.setattr(
        incidents, "described", lambda *at: 1 / (at[2][0][0].component != "b") and described(*at)
    )
    drain(database, target)
    assert components(listener) == ["c"]
    assert "ZeroDivisionError" in state(database, target).last_error


@pytest.mark.parametrize("bad", ["to=bad@example.com,", "cc=bad@example.com&to="])
@on_sqlite
def test_a_bad_address_mails_nobody_twice_and_is_tried_ever_less(api, database, mail, bad, step):
    own = targets.parse([f"{mail.url}&{bad}one@example.com&bcc=two@example.com"], None)
    for target in own:
        outbox.enrol(database, target)
    add(api, "b", FAILED)
    for seconds in [2**n for n in range(13)] + 24 * [HOUR]:
        drain(database, *own)
        step(seconds)
    assert sorted(mail.mailed) == ["one@example.com", "two@example.com"]
    assert 18 <= mail.asked.count("bad@example.com") <= 21  # six a day, in the end
    (failing,) = [each for each in health.listed(database, own).items if each.failing]
    assert "bad@example.com" in failing.name
    assert "550" in failing.last_error

    acknowledge(api, "b")
    mail.asked.clear()
    step(24 * HOUR)
    drain(database, *own)
    assert not mail.asked
    assert [each.undelivered for each in health.listed(database, own).items] == [0, 0, 0]


def test_an_acknowledged_alarm_is_tried_once_and_never_again(api, database, listener, step):
    target, listener.answer = enrolled(database, listener.url), lambda _: 500
    add(api, "b", FAILED)
    acknowledge(api, "b")
    for _ in range(3):
        drain(database, target)
        step(HOUR)
    assert components(listener) == ["b"]
    assert (state(database, target).undelivered, state(database, target).failing) == (0, True)


def refused_for_long(api, database, listener, step):
    target, listener.answer = enrolled(database, listener.url), lambda _: 503
    add(api, "old", FAILED)
    for _ in range(12):
        step(HOUR)
        drain(database, target)
    listener.heard.clear()
    return target


def test_a_target_that_is_back_gets_what_waits_at_once(api, database, listener, step):
    target = refused_for_long(api, database, listener, step)
    listener.answer = lambda heard: 400 if heard.json["component"] == "old" else 204
    for id in ("new", "newer"):
        add(api, id, WATCH)
        drain(database, target)
    assert components(listener) == ["new", "old", "newer"]  # one that it refuses still backs off
    assert state(database, target).failing


@on_sqlite
def test_a_start_tries_what_waits_at_once(api, database, listener, step):
    refused_for_long(api, database, listener, step)
    drain(database, enrolled(database, listener.url))
    assert components(listener) == ["old"]


@on_sqlite
@pytest.mark.parametrize(
    ("asked", "seconds"),
    [
        (lambda: "600", 600),
        (lambda: formatdate(time.time() + 600), 600),
        (lambda: "9" * 400, 4 * HOUR),
    ],
)
def test_retry_after_pauses_the_whole_target(api, database, listener, step, asked, seconds):
    target, listener.answer = enrolled(database, listener.url), lambda _: 429
    listener.reply_headers = {"Retry-After": asked()}
    for id in "bc":
        add(api, id, FAILED)
    drain(database, target)
    listener.answer = lambda _: 204
    step(seconds - 60)
    drain(database, target)
    assert len(listener.heard) == 1
    step(61)
    drain(database, target)
    assert sorted(components(listener)) == ["b", "b", "c"]


@on_sqlite
def test_retry_after_on_a_refusal_pauses_only_that_message(api, database, listener, step):
    target, listener.reply_headers = enrolled(database, listener.url), {"Retry-After": "600"}
    listener.answer = lambda heard: 400 if heard.json["component"] == "b" else 500
    for id in "bc":
        add(api, id, FAILED)
        drain(database, target)
        step(100)
    assert components(listener) == ["b", "c"]


@on_sqlite
def test_a_message_that_is_out_of_date_says_so(api, database, listener):
    target = enrolled(database, f"{listener.url}#slack")
    add(api, "b", WATCH)
    api.put("/v1/thresholds", json={"watch_cycles": 1000})
    drain(database, target)
    assert ", and since ended. Present status: ok." in listener.heard[0].json["text"]


@on_sqlite
def test_a_target_that_a_restore_has_lost_is_enrolled_again(api, database, listener):
    (target,) = targets.parse([listener.url], None)
    add(api, "b", FAILED)
    assert not state(database, target).failing
    drain(database, target)
    assert components(listener) == ["b"]


@pytest.mark.parametrize("scheme", ["http", "json"])
@on_sqlite
def test_gone_stops_a_target_until_the_next_start(api, database, listener, scheme, step):
    url, listener.answer = listener.url.replace("http", scheme), lambda _: 410
    target = enrolled(database, url)
    for id in "bc":
        add(api, id, FAILED)
        drain(database, target)
        step(24 * HOUR)
    stopped = state(database, target)
    assert (len(listener.heard), stopped.stopped, stopped.undelivered) == (1, True, 2)
    listener.answer = lambda _: 204
    drain(database, enrolled(database, url))
    assert (len(listener.heard), state(database, target).failing) == (3, False)


@pytest.mark.parametrize("ahead", [HOUR, YEAR])
def test_a_clock_that_was_ahead_stalls_nothing(api, database, listener, step, ahead):
    target, listener.answer = enrolled(database, listener.url), lambda _: 503
    listener.reply_headers = {"Retry-After": "30"}
    step(ahead)
    for id in ("claimed", "refused", "queued"):
        add(api, id, FAILED)
    outbox.claim(database, target)  # by a replica that is then killed
    drain(database, target)
    step(-ahead)
    listener.answer = lambda _: 204
    drain(database, target)
    assert sorted(components(listener)) == ["claimed", "queued", "refused", "refused"]


def test_a_listener_that_hangs_stops_no_measurement_and_a_kill_loses_no_alarm(
    listener, tmp_path, monkeypatch
):
    gate = threading.Event()
    listener.answer = lambda _: gate.wait(30) and 204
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
        gate.set()
        server.start()
        eventually(lambda: "striation_undelivered_alarms 0" in server.http.get("/metrics").text)
        raised = {each["id"] for each in server.http.get("/v1/alarms").json()["items"]}
    assert {each.json["id"] for each in listener.heard} == raised
