"""Attributes that a `State` once had. They stay readable, as the nearest thing that it has now."""

import warnings
from collections.abc import Callable
from types import SimpleNamespace as Record
from typing import Any

from pydantic import TypeAdapter

from striation.tracking.earlier.formats import Bank, Label
from striation.tracking.filtering.safeguards import faster_laws_need_evidence
from striation.tracking.filtering.track import Track


def _doubt(track: Track) -> Record | None:
    doubted = [each for each in track.sources if each.outliers]
    belief = track.belief
    rivals = belief.only(belief.rivals())
    if not (doubted and track.spike and len(rivals.weights)):
        return None
    longer = rivals.heaviest_mm() > belief.heaviest_mm()
    return Record(
        source=doubted[0].name or "",
        longer=longer,
        alarm_cycle=track.spike.cycle if longer else None,
        longest_mm=rivals.heaviest_mm(),
        rivals=(),
        lead=0.0,
    )


def _repeats(track: Track) -> dict[str, Record]:
    return {
        each.name or "": Record(
            value=each.value, cycle=each.cycle, count=each.repeats, stuck=each.stuck
        )
        for each in track.sources
        if each.value is not None
    }


def _bank(track: Track) -> Bank:
    weights, means, roots = faster_laws_need_evidence(track.belief).cracks()
    spike = track.spike.cycle if track.spike else None
    marks = track.established_mm, 0, track.finding_mm or 0.0, spike, track.abnormal
    return Bank(track.cycle, (), (Label(),) * len(weights), weights, means, roots, *marks)


# For each attribute: how to work it out from a track, and its default for a state with no track.
# Today's filter has nothing like `drift` or `probation`, so those are constants.
REMOVED: dict[str, tuple[Callable[[Track], Any], Any]] = {
    "doubt": (_doubt, None),
    "drift": (lambda _: (0.0, 0.0), (0.0, 0.0)),
    "floor_mm": (lambda track: max(track.established_mm, 0.0), 0.0),
    "probation": (lambda _: 0, 0),
    "repeats": (_repeats, {}),
    "bank": (_bank, None),
}


def removed(name: str, track: Track | None, legacy: dict[str, Any]) -> Any:
    message = f"State.{name} is deprecated; read the Estimate's warnings and sources instead"
    warnings.warn(message, DeprecationWarning, stacklevel=3)
    nearest, default = REMOVED[name]
    if track:
        return nearest(track)
    # A state that was loaded from an earlier format, and not yet updated, has its own.
    match name, legacy.get(name):
        case _, None:
            return default
        case "bank", stored:
            return TypeAdapter(Bank).validate_python(stored)
        case "doubt", stored:
            return Record(**stored)
        case "repeats", stored:
            return {source: Record(**fields) for source, fields in stored.items()}
        case "drift", stored:
            return tuple(stored)
    return legacy[name]
