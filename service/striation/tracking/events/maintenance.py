"""Work done on a part, or on its gauges."""

from typing import Literal

from striation.documents import Text
from striation.sensing.gauge import SourceName
from striation.tracking.events.occurrence import Occurrence
from striation.tracking.events.starts import Start


class NewLife(Occurrence):
    initial_crack_mm: Start
    """The flaw that is assumed to be left."""
    reason: Text | None = None


class Repair(NewLife):
    """Starts a new life in the same metal, so the estimate of its growth law is kept."""

    kind: Literal["repair"] = "repair"


class Replacement(NewLife):
    """Starts a new life in a new part, from the model's law."""

    kind: Literal["replacement"] = "replacement"


class SourceWork(Occurrence):
    source: SourceName | None = None
    """The name of the gauge or the sensor. Leave it out for the unnamed source."""
    reason: Text | None = None


class Recalibration(SourceWork):
    """A gauge or a sensor was replaced or recalibrated, so its errors start afresh."""

    kind: Literal["recalibration"] = "recalibration"


class SourceRemoval(SourceWork):
    """A gauge or a sensor is out of service until a recalibration. Its readings are stored but not
    used."""

    kind: Literal["source_removal"] = "source_removal"
