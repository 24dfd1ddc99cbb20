"""What can happen to a component. A gateway imports this, so it needs only pydantic and NumPy."""

from typing import Annotated

from pydantic import Field

from striation.tracking.events.load import Load
from striation.tracking.events.maintenance import (
    NewLife,
    Recalibration,
    Repair,
    Replacement,
    SourceRemoval,
    SourceWork,
)
from striation.tracking.events.occurrence import Reading
from striation.tracking.events.reports import (
    Baseline,
    CrackLength,
    DamageIndex,
    Material,
    NoDetection,
    Usage,
    Waveform,
)
from striation.tracking.events.starts import InitialCrack, Start

__all__ = [
    "UNNAMED",
    "Baseline",
    "CrackLength",
    "DamageIndex",
    "Event",
    "InitialCrack",
    "Load",
    "Material",
    "Measurement",
    "NewLife",
    "NoDetection",
    "Reading",
    "Recalibration",
    "Repair",
    "Replacement",
    "SourceRemoval",
    "SourceWork",
    "Start",
    "Usage",
    "Waveform",
    "gauge_of",
    "is_an_inspection",
]

Report = CrackLength | DamageIndex | Baseline | Waveform | Material | NoDetection | Usage
Event = Report | Recalibration | SourceRemoval | Repair | Replacement
Measurement = Annotated[Report, Field(discriminator="kind")]

UNNAMED = ""
"""Stands for the name of the unnamed gauge, where None would mean no gauge at all."""


def is_an_inspection(event: Event) -> bool:
    return isinstance(event, NoDetection) or (isinstance(event, CrackLength) and event.inspection)


def gauge_of(event: Event) -> str | None:
    """The name of the gauge or the sensor, if this is a reading by one."""
    match event:
        case CrackLength(inspection=False):
            return event.source or UNNAMED
        case DamageIndex() | Waveform():
            return event.sensor
    return None
