"""A small simulated fleet, so that there is something to look at. None of it is measured data."""

from datetime import UTC, datetime, timedelta
from typing import Any, Literal, NamedTuple

import numpy as np

from striation.fleet.alarms import incidents
from striation.fleet.alarms.listing import Acknowledging, AlarmQuery, acknowledge_all
from striation.fleet.board.settings import AssetChanges
from striation.fleet.board.upkeep import configure
from striation.fleet.fleet import Fleet
from striation.fleet.record.arrivals import Arrival
from striation.fleet.record.components import add_component
from striation.fleet.record.corrections import EVENT, Retirement, Retraction
from striation.fleet.record.intake import amend, record_all
from striation.store import log
from striation.tracking.events import InitialCrack
from striation.tracking.events.starts import NoCrackKnown
from striation.tracking.model import Component, Model
from striation.tracking.simulation import SimulatedCrack, simulate

LAW = {"kind": "paris", "log10_c": {"mean": -9.8, "sd": 0.1}, "m": {"mean": 3, "sd": 0.05}}
MODELS = {
    "demo-skin": {
        "description": "Simulated: a fuselage skin panel",
        "geometry": {"kind": "infinite_plate"},
        "loading": {
            "kind": "fuselage",
            "pressure_mpa": 0.06,
            "radius_mm": 1950,
            "thickness_mm": 1.1,
        },
        "failure": {"crack_mm": 25},
        "law": LAW,
    },
    "demo-lug": {
        "description": "Simulated: a pin-loaded lug",
        "geometry": {"kind": "lug", "width_mm": 60, "diameter_mm": 25},
        "loading": {"kind": "constant", "stress_range_mpa": 80, "stress_ratio": 0.1},
        "failure": {"crack_mm": 12},
        "law": LAW,
    },
    "demo-hole": {
        "description": "Simulated: a fastener hole with no crack known",
        "geometry": {"kind": "hole", "width_mm": 60, "diameter_mm": 6, "cracks": 1},
        "loading": {"kind": "constant", "stress_range_mpa": 105, "stress_ratio": 0},
        "failure": {"toughness_mpa_sqrt_m": 40, "toughness_sd_mpa_sqrt_m": 3, "yield_mpa": 400},
        "law": LAW,
    },
}
FLIGHTS_A_DAY = {"DEMO-A": 6, "DEMO-B": 10, "DEMO-C": 4, "DEMO-D": 8}
START, LEFT_BY_REPAIR = InitialCrack(mean=3, sd=0.2), InitialCrack(mean=1.3, sd=0.2)
# The cycles between two readings of a gauge.
READ_EVERY = 250
GAUGE, SD_MM = "foil-gauge", 0.15
# An inspection checks each gauge once in this many readings.
CHECKED_EVERY = 24

Twist = Literal[
    "no name",
    "an old spike",
    "new spikes",
    "a repair",
    "silence",
    "a fading gauge",
    "just inspected",
    "found too late",
    "sold",
    "no crack",
]
# Events, as a gateway would post them.
Log = list[dict[str, Any]]


class Story(NamedTuple):
    """What happens to one simulated component."""

    asset: str
    model: str
    life_used: float
    """The fraction of its true life that it has flown."""
    twist: Twist | None = None


STORIES = {
    # OK
    "panel-1": Story("DEMO-B", "demo-skin", 0.3, "no name"),
    "panel-2": Story("DEMO-A", "demo-skin", 0.35, "an old spike"),
    "panel-4": Story("DEMO-A", "demo-skin", 0.6, "a repair"),
    "pylon-lug": Story("DEMO-C", "demo-lug", 0.3),
    "wing-hole": Story("DEMO-B", "demo-hole", 0, "no crack"),
    # Watch: one is to be inspected, and two have gauges to service.
    "panel-3": Story("DEMO-A", "demo-skin", 0.45, "new spikes"),
    "panel-5": Story("DEMO-C", "demo-skin", 0.35, "silence"),
    "panel-6": Story("DEMO-C", "demo-skin", 0.55, "a fading gauge"),
    # Critical: it is to be repaired.
    "flap-lug": Story("DEMO-A", "demo-lug", 0.98, "just inspected"),
    # Failed: it has no gauge, and flew past its inspection.
    "panel-8": Story("DEMO-D", "demo-skin", 1.0, "found too late"),
    # Retired
    "panel-7": Story("DEMO-B", "demo-skin", 0.15, "sold"),
}


def populate(fleet: Fleet) -> None:
    """Does nothing if the fleet has any of these components already."""
    with fleet.database.reading() as db:
        if log.find(db, STORIES):
            return
    for name, document in MODELS.items():
        fleet.add_model(name, Model.model_validate(document))
    for asset, flights in FLIGHTS_A_DAY.items():
        configure(fleet, asset, AssetChanges(cycles_per_day=flights))
    logs = {
        id: _simulated_log(story, fleet.model(story.model), np.random.default_rng(seed))
        for seed, (id, story) in enumerate(STORIES.items())
    }
    for id, story in STORIES.items():
        # An aircraft's parts share its running total, so those with short logs start later.
        total = max(
            logs[other][-1]["cycle"] for other in logs if STORIES[other].asset == story.asset
        )
        _add(fleet, id, story, logs[id], total)


def _add(fleet: Fleet, id: str, story: Story, events: Log, total: int) -> None:
    first = total - events[-1]["cycle"]
    start = START if story.life_used else NoCrackKnown()
    settings = Component(
        model=story.model, asset=story.asset, initial_crack_mm=start, start_cycle=first
    )
    add_component(fleet, id, settings)
    yesterday = datetime.now(UTC) - timedelta(days=1)
    for event in events:
        event["cycle"] += first
        days = (total - event["cycle"]) / FLIGHTS_A_DAY[story.asset]
        event["measured_at"] = yesterday - timedelta(days=days)
    record_all(fleet, [Arrival.of(id, EVENT.validate_python(event)) for event in events])
    if story.twist == "an old spike":
        amend(fleet, id, Retraction(sequence=6, reason="Taken on the wrong panel"))
    if story.twist == "sold":
        amend(fleet, id, Retirement(reason="The panel was sold as a spare"))
    _acknowledge_the_past(fleet, id)


def _acknowledge_the_past(fleet: Fleet, id: str) -> None:
    """Acknowledge every incident except the most severe one that is still active."""
    found = [each.alarms for each in incidents.listed(fleet, AlarmQuery(component=id)).items]
    current = next((alarms for alarms in found if any(each.active for each in alarms)), None)
    if ids := [each.id for alarms in found if alarms is not current for each in alarms]:
        acknowledge_all(fleet.database, Acknowledging(ids=ids, note="Seen at the time"), None)


def _simulated_log(story: Story, model: Model, rng: np.random.Generator) -> Log:
    """Simulate the story's events, with cycles counted from zero."""
    if story.twist == "no crack":
        noise = rng.normal(0, SD_MM, 20).clip(-0.4).tolist()
        return [_reading(READ_EVERY * number, mm) for number, mm in enumerate(noise, 1)]
    truth = simulate(model, START, rng)
    events = _gauged(truth, story.life_used, rng)
    last = events[-1]["cycle"]
    match story.twist:
        case "no name":
            return [event | {"source": None} for event in events if "inspection" not in event]
        case "an old spike":
            events[5]["crack_mm"] += 2
            events[-6]["crack_mm"] += 4
        case "new spikes":
            events[-1]["crack_mm"] += 5
            events.append(_reading(last + 10, truth.length_at(last) + 3))
        case "silence":
            events.append({"kind": "usage", "cycle": last + 45 * FLIGHTS_A_DAY[story.asset]})
        case "a fading gauge":
            readings, onset_mm = events[-len(events) // 3 :], events[-len(events) // 3]["crack_mm"]
            events = events[: -len(readings)]
            for each in (each for each in readings if "inspection" not in each):
                hidden_mm = 0.6 * max(each["crack_mm"] - onset_mm, 0)
                events.append(_reading(each["cycle"], each["crack_mm"] - hidden_mm))
            events.append(_inspection(last, truth.length_at(last)))
        case "just inspected":
            events.append(_inspection(last, truth.length_at(last)))
        case "found too late":
            return [_inspection(last // 3, truth.length_at(last // 3)), _inspection(last, 26)]
        case "a repair":
            repair = {"kind": "repair", "cycle": last, "initial_crack_mm": LEFT_BY_REPAIR}
            events.append(repair | {"reason": "Cut out and patched"})
            after = _gauged(simulate(model, LEFT_BY_REPAIR, rng), 0.1, rng)
            events += [event | {"cycle": last + event["cycle"]} for event in after]
    return events


def _gauged(truth: SimulatedCrack, life_used: float, rng: np.random.Generator) -> Log:
    events = []
    for number, cycle in enumerate(range(READ_EVERY, int(life_used * truth.life), READ_EVERY), 1):
        if number % CHECKED_EVERY == 0:
            events.append(_inspection(cycle, truth.length_at(cycle)))
        events.append(_reading(cycle, rng.normal(truth.length_at(cycle), SD_MM)))
    return events


def _reading(cycle: int, mm: float) -> dict[str, Any]:
    reading = {"kind": "crack_length", "cycle": cycle, "source": GAUGE}
    return reading | {"crack_mm": round(mm, 2), "sd_mm": SD_MM}


def _inspection(cycle: int, mm: float) -> dict[str, Any]:
    return _reading(cycle, mm) | {"source": "eddy-current", "inspection": True}
