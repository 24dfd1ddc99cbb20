"""A small simulated fleet, so that there is something to look at. None of it is measured data."""

from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from striation.fleet.board.settings import AssetChanges
from striation.fleet.board.upkeep import configure
from striation.fleet.fleet import Fleet
from striation.fleet.record.arrivals import Arrival
from striation.fleet.record.components import add_component
from striation.fleet.record.corrections import EVENT, Retraction
from striation.fleet.record.intake import amend, record_all
from striation.tracking.events import InitialCrack
from striation.tracking.events.starts import NoCrackKnown
from striation.tracking.model import Component, Model
from striation.tracking.simulation import simulate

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
FLIGHTS_A_DAY = {"DEMO-A": 6, "DEMO-B": 10, "DEMO-C": 4}
START, LEFT_BY_REPAIR = InitialCrack(mean=3, sd=0.2), InitialCrack(mean=1.3, sd=0.2)
EVERY, SD_MM = 250, 0.15


class Story(NamedTuple):
    asset: str
    model: str
    life_used: float
    twist: str = ""


STORIES = {
    "panel-1": Story("DEMO-A", "demo-skin", 0.3),
    "panel-2": Story("DEMO-A", "demo-skin", 0.5, "an old spike"),
    "flap-lug": Story("DEMO-A", "demo-lug", 0.95),
    "panel-3": Story("DEMO-B", "demo-skin", 0.45, "new spikes"),
    "panel-4": Story("DEMO-B", "demo-skin", 0.8, "a repair"),
    "pylon-lug": Story("DEMO-B", "demo-lug", 0.4),
    "panel-5": Story("DEMO-C", "demo-skin", 0.35, "silence"),
    "panel-6": Story("DEMO-C", "demo-skin", 0.65, "a fading gauge"),
    "panel-7": Story("DEMO-C", "demo-skin", 0.15),
    "wing-hole": Story("DEMO-B", "demo-hole", 0, "no crack"),
}


def populate(fleet: Fleet) -> None:
    """Does nothing to components that are there already."""
    for name, document in MODELS.items():
        fleet.add_model(name, Model.model_validate(document))
    for seed, (id, story) in enumerate(STORIES.items()):
        start = START if story.life_used else NoCrackKnown()
        settings = Component(model=story.model, asset=story.asset, initial_crack_mm=start)
        if not add_component(fleet, id, settings):
            continue
        configure(fleet, story.asset, AssetChanges(cycles_per_day=FLIGHTS_A_DAY[story.asset]))
        events = _tell(story, fleet.model(story.model), np.random.default_rng(seed))
        last = datetime.now(UTC) - timedelta(days=45 if story.twist == "silence" else 1)
        for event in events:
            days = (events[-1]["cycle"] - event["cycle"]) / FLIGHTS_A_DAY[story.asset]
            event["measured_at"] = last - timedelta(days=days)
        record_all(fleet, [Arrival.of(id, EVENT.validate_python(event)) for event in events])
        if story.twist == "an old spike":
            amend(fleet, id, Retraction(sequence=6, reason="Taken on the wrong panel"))


def _tell(story: Story, model: Model, rng: np.random.Generator) -> list[dict[str, Any]]:
    def readings(start: InitialCrack, first_cycle: int, life_used: float) -> list[dict[str, Any]]:
        truth = simulate(model, start, rng)
        return [
            {"kind": "crack_length", "cycle": first_cycle + cycle, "sd_mm": SD_MM}
            | {"crack_mm": round(rng.normal(truth.length_at(cycle), SD_MM), 2)}
            for cycle in range(EVERY, int(life_used * truth.life), EVERY)
        ]

    events = readings(START, 0, story.life_used)
    if story.twist == "no crack":
        nothing = {"kind": "crack_length", "sd_mm": SD_MM, "source": "foil-gauge"}
        noise = rng.normal(0, SD_MM, 20).clip(-0.4).round(2).tolist()
        events = [nothing | {"cycle": EVERY * n, "crack_mm": mm} for n, mm in enumerate(noise, 1)]
    elif story.twist == "an old spike":
        events[5]["crack_mm"] += 2
        events[-8]["crack_mm"] += 4
    elif story.twist == "new spikes":
        last = events.pop()
        events += [last | {"crack_mm": round(last["crack_mm"] + extra, 2)} for extra in (5, 3)]
    elif story.twist == "a fading gauge":
        onset = events[len(events) // 3]["crack_mm"]
        found = events[-1] | {"source": "eddy-current", "inspection": True}
        for event in events:
            hidden = max(event["crack_mm"] - onset, 0) * 0.6
            event |= {"source": "foil-gauge", "crack_mm": round(event["crack_mm"] - hidden, 2)}
        events.append(found)
    elif story.twist == "a repair":
        cycle = events[-1]["cycle"] + 100
        repair = {"kind": "repair", "cycle": cycle, "initial_crack_mm": LEFT_BY_REPAIR}
        events += [
            repair | {"reason": "Cut out and patched"},
            *readings(LEFT_BY_REPAIR, cycle, 0.15),
        ]
    return events
