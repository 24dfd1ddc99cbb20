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
    """A new life in the same metal: what was learnt of its growth law is kept."""

    kind: Literal["repair"] = "repair"


class Replacement(NewLife):
    """A new life in a new part, which starts from the model's law."""

    kind: Literal["replacement"] = "replacement"


class SourceWork(Occurrence):
    source: SourceName | None = None
    """The name of the gauge or the sensor. Leave it out for the unnamed source."""
    reason: Text | None = None


class Recalibration(SourceWork):
    """A gauge or a sensor was replaced or recalibrated, so what was learnt of it is void."""

    kind: Literal["recalibration"] = "recalibration"


class SourceRemoval(SourceWork):
    """A gauge or a sensor is out of service. Its readings are neither expected nor used."""

    kind: Literal["source_removal"] = "source_removal"
