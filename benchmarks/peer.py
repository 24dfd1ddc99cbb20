"""From a measurement to a fresh remaining life over HTTP, beside NASA's prog_server."""

import json
import time
from contextlib import ExitStack

import httpx
import numpy as np

from benchmarks.server import Server
from benchmarks.service import Wire, bare_route, reading, serve
from benchmarks.tables import ROOT, peer_python, table

# ProgPy steps through the life. A hundred steps keep its Euler error near one per cent.
STEP = 300
CYCLES = range(500, 6001, 500)


def fresh_life(http: httpx.Client, session: str, cycle: int) -> float:
    """It predicts in the background, so poll. The pause leaves its worker the interpreter."""
    for _ in range(3000):
        reply = http.get(f"{session}/prediction/events", params={"return_format": "mean"})
        if reply.is_success and reply.json()["prediction_time"] == cycle:
            return reply.json()["time_of_event"]["failure"] - cycle
        time.sleep(0.02)
    raise TimeoutError(http.get(f"{session}/prediction/status").text)


def compare(kind: str) -> tuple[str, ...]:
    with ExitStack() as stack:
        ours = serve(stack, 10, filter={"kind": kind})
        bare = stack.enter_context(bare_route(ours.folder, f"sqlite:///{ours.folder}/fleet.db"))
        peer = Server(ours.folder)
        peer.command = [
            peer_python("prog_server==1.9.0"),
            ROOT / "benchmarks/peer_server.py",
            peer.url.rsplit(":")[-1],
        ]
        http = stack.enter_context(peer).http
        settings = {"model": "Crack", "state_est": kind, "pred": kind, "load_est": "Const"}
        settings["load_est_cfg"] = json.dumps({"load": {"stress": 100}})
        settings["pred_cfg"] = json.dumps({"dt": STEP, "save_freq": 1e9, "horizon": 2e5})
        number = http.put("/api/v1/session", data=settings).raise_for_status().json()["session_id"]
        fresh_life(http, session := f"/api/v1/session/{number}", 0)
        our_times, bare_times, peer_times = [], [], []
        for cycle in CYCLES:
            body, began = reading(cycle), time.perf_counter()
            data = {"time": cycle, "stress": 100, "a": body["crack_mm"]}
            http.post(f"{session}/data", data=data).raise_for_status()
            peer_life = fresh_life(http, session, cycle)
            peer_times.append(time.perf_counter() - began)
            for server, times in (bare, bare_times), (ours, our_times):
                wire = Wire(server.url)
                times += [
                    wire.call("POST", f"/v1/components/c{n}/measurements", body) for n in range(10)
                ]
    our_life = json.loads(wire.text)["rul_cycles"]["mean"]
    mine, theirs = 1000 * np.median(our_times), 1000 * np.median(peer_times)
    return (
        kind,
        f"{mine:.1f} ms",
        f"{theirs:,.0f} ms",
        f"{theirs / mine:.0f}",
        f"{1000 * np.median(bare_times):.1f} ms",
        f"{our_life:,.0f} and {peer_life:,.0f}",
    )


def report() -> str:
    header = "Filter", "Striation", "prog_server", "Times sooner", "Bare route", "Last mean RULs"
    return table(header, map(compare, ("ukf", "particle")))
