import subprocess
import sys

import httpx
import pytest

from benchmarks.server import Server
from benchmarks.tables import ROOT
from striation import CrackLength
from striation import client as module
from striation.client import Client, Refused, Unavailable
from tests.support import codes, model, modules_after

READING = CrackLength(cycle=1000, crack_mm=5.2, sd_mm=0.1)


@pytest.fixture
def flaky(api, monkeypatch):
    """A client whose requests are served, but whose replies meet the faults in a list."""
    faults, pauses = [], []

    def handle(request):
        served = api.request(
            request.method, request.url.path, content=request.content, headers=dict(request.headers)
        )
        fault = (
            faults.pop(0)
            if faults
            else httpx.Response(
                served.status_code, json=served.json() | {"from_a_later_release": 1}
            )
        )
        if isinstance(fault, Exception):
            raise fault
        return fault

    monkeypatch.setattr(module.time, "sleep", pauses.append)
    with Client("http://127.0.0.1", retry_for=5) as client:
        client._http = httpx.Client(
            base_url="http://127.0.0.1", transport=httpx.MockTransport(handle)
        )
        yield client, faults, pauses


def test_lost_replies_are_retried_with_back_off_and_stored_once(flaky):
    client, faults, pauses = flaky
    faults += [
        httpx.ReadTimeout("lost"),
        httpx.Response(502),
        httpx.Response(503, headers={"Retry-After": "2"}),
    ]
    assert client.send("a", READING).measurements == 1
    assert pauses[0] <= pauses[1] < 2 < pauses[2]
    assert [result.outcome for result in client.send_all([("a", READING)])] == ["duplicate"]


def test_a_model_is_sent_without_the_defaults_that_the_service_warns_of(flaky, api):
    loading = {"kind": "constant", "stress_range_mpa": 100}
    flaky[0].put_model("a", model(loading=loading, failure={"toughness_mpa_sqrt_m": 40}))
    assert codes(api.get("/v1/models").json()["items"][0]) == {"stress_ratio_assumed"}


def test_a_refusal_is_not_retried(flaky):
    client, _, pauses = flaky
    with pytest.raises(Refused, match="no component 'nobody'"):
        client.send("nobody", READING)
    assert not pauses


def test_it_gives_up_in_the_end(flaky):
    client, faults, _ = flaky
    faults += 20 * [httpx.ConnectError("down")]
    with pytest.raises(Unavailable, match="down"):
        client.estimate("a")


def test_a_gateway_sends_without_the_numerical_or_database_libraries(api):
    reply = api.post("/v1/components/a/measurements", json=READING.model_dump()).text
    loaded = modules_after(f"""
import httpx
from striation import CrackLength, Load, Usage, Waveform
from striation.client import Client
transport = httpx.MockTransport(lambda _: httpx.Response(200, text={reply!r}))
client = Client("http://127.0.0.1")
client._http = httpx.Client(base_url="http://127.0.0.1", transport=transport)
assert client.send("a", Usage(cycle=1, load=Load(stress_range_mpa=9))).cycle == 1000
""")
    assert not loaded & {"numba", "scipy", "sqlalchemy"}


def test_the_example_gateway_rides_out_a_restart(tmp_path):
    with Server(tmp_path) as server:
        command = [sys.executable, ROOT / "examples/gateway.py", server.url]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as gateway:
            assert gateway.stdout.readline().startswith("cycle 500")
            server.kill()
            assert any("holding" in line for line in gateway.stdout)
            server.start()
            gateway.communicate(timeout=120)
        assert gateway.returncode == 0
        assert server.http.get("/v1/components/gateway-crack").json()["measurements"] == 40


def test_no_message_holds_a_key():
    key = "stn_0123456789ab_secret"
    client = Client("http://user:password@127.0.0.1", f"{key}\n", retry_for=0)
    assert client._http.headers["authorization"] == f"Bearer {key}"
    with pytest.raises(ValueError, match="odd character") as odd:
        Client("http://127.0.0.1", f"{key}\nmore")
    said = [str(odd.value)]
    for status in (400, 503):
        reply = httpx.Response(status, text=f"bad header: {key}")
        client._http._transport = httpx.MockTransport(lambda _, reply=reply: reply)
        client._http._mounts = {}
        with pytest.raises((Refused, Unavailable)) as error:
            client.estimate("a")
        said.append(str(error.value))
    assert not [each for each in said if "secret" in each or "password" in each]
