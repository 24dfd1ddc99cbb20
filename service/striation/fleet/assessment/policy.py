"""What a planner sets: the thresholds of the statuses, and how much each aircraft flies."""

import math
from collections.abc import Collection
from datetime import UTC, date, datetime
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator
from sqlalchemy import Connection

from striation.documents import Count, Document, FieldError, Real
from striation.fleet import clock
from striation.fleet.clock import StandIns
from striation.prognosis.risk import FlightRisk
from striation.store import board

FLEET = ""
"""The name under which the fleet's own thresholds are stored. No asset can have it."""
UNSET = "{}"
DAY_S = 86_400
LAST_MOMENT = 32_503_680_000  # the year 3000

Days = Annotated[Real, Field(gt=0, le=36_500)]
DailyCycles = Annotated[Real, Field(ge=0, le=1e9)]
FlightCycles = Annotated[Real, Field(ge=1e-3, le=1e9)]


class Thresholds(Document):
    """The first two are in cycles left until the limit of risk."""

    critical_cycles: Count = 1000
    watch_cycles: Count = 5000
    silent_days: Days = 30
    """A gauge or a sensor is silent once the aircraft has flown this long with no reading of it."""
    risk_per_flight: FlightRisk | None = Field(None, exclude_if=lambda limit: limit is None)
    """The limit, such as 1e-7. Without it, that is a probability of failure of 1 % in all."""

    @model_validator(mode="after")
    def _watch_comes_first(self) -> Self:
        if self.watch_cycles < self.critical_cycles:
            raise FieldError("watch_cycles", "must be at least critical_cycles")
        return self


class AssetSettings(Document):
    cycles_per_day: DailyCycles | None = None
    """Turns cycles into dates. It is zero or null while the aircraft is parked."""
    cycles_per_flight: FlightCycles = 1
    thresholds: Thresholds | None = None
    """In place of the fleet's."""


class UsageRate(Document):
    since: datetime | None
    """Null for the first, which is taken to have always held."""
    cycles_per_day: float


class Stored(AssetSettings):
    rates: tuple[UsageRate, ...] = ()
    stand_ins: StandIns = Field((), exclude_if=lambda stand_ins: not stand_ins)
    """For the dates of rates that lay in the future."""

    def dated_rates(self) -> tuple[UsageRate, ...]:
        if not self.rates and self.cycles_per_day is not None:
            return (UsageRate(since=None, cycles_per_day=self.cycles_per_day),)
        found, earliest = [], -math.inf
        for each in self.rates:
            if each.since and self.stand_ins:
                earliest = max(earliest, clock.corrected(each.since.timestamp(), self.stand_ins))
                each = each.model_copy(update={"since": datetime.fromtimestamp(earliest, UTC)})
            found.append(each)
        return tuple(found)

    def at(self, now: float, last_seen_at: float) -> Self:
        """With no rate that begins in the future."""
        dates = [each.since.timestamp() for each in self.rates if each.since]
        stand_ins = clock.revised(self.stand_ins, dates, last_seen_at, now)
        return self.model_copy(update={"stand_ins": stand_ins})

    def shown(self) -> AssetSettings:
        return AssetSettings.model_validate(dict(self), extra="ignore")


class Spell(NamedTuple):
    """Of flying at one rate."""

    first: float
    last: float
    cycles_per_second: float


class Policy(NamedTuple):
    settings: Stored
    thresholds: Thresholds
    spells: tuple[Spell, ...]

    def flown(self, start: float, end: float) -> float:
        """The cycles between two moments, by the usage rates."""
        return sum(max(min(last, end) - first, 0) * rate for first, last, rate in self._from(start))

    def presumed(self, as_of: float, carried_cycles: float, now: float) -> int:
        """The cycles that a part has flown since its latest was reported."""
        return int(self.flown(as_of, now) + carried_cycles)

    def moment_after(self, cycles: float, start: float) -> float | None:
        """None if the aircraft will not get there at its present rate."""
        if cycles <= 0:
            return start
        for first, last, rate in self._from(start):
            if cycles <= (last - first) * rate:
                return min(first + cycles / rate, LAST_MOMENT)
            cycles -= (last - first) * rate
        return None

    def moment_after_flying(self, days: float, start: float) -> float | None:
        """Days on which the aircraft is parked do not count. With no usage rate, all do."""
        left = days * DAY_S
        if not self.settings.dated_rates():
            return start + left
        for first, last, _ in self._from(start):
            if left <= last - first:
                return first + left
            left -= last - first
        return None

    def _from(self, start: float) -> list[tuple[float, float, float]]:
        """The spells of flying, cut to begin no earlier than `start`."""
        return [
            (max(first, start), last, rate) for first, last, rate in self.spells if last > start
        ]


def day_of(moment: float | None) -> date | None:
    return None if moment is None else datetime.fromtimestamp(moment, UTC).date()


def has_come(moment: float | None, now: float) -> bool:
    return moment is not None and moment <= now


def policies(db: Connection, assets: Collection[str | None]) -> dict[str | None, Policy]:
    names = {FLEET, *filter(None, assets)}
    stored = {row.name: row.document for row in board.settings(db, names)}
    usual = stored.get(FLEET, UNSET)
    return {asset: _policy(stored.get(asset, UNSET), usual) for asset in assets}


@lru_cache(maxsize=1024)
def _policy(own: str, of_the_fleet: str) -> Policy:
    """From the stored documents of an asset and of the fleet."""
    settings, usual = Stored.model_validate_json(own), Stored.model_validate_json(of_the_fleet)
    rates = settings.dated_rates()
    moments = [each.since.timestamp() if each.since else -math.inf for each in rates]
    spells = (
        Spell(first, last, each.cycles_per_day / DAY_S)
        for (first, last), each in zip(pairwise([*moments, math.inf]), rates, strict=True)
        if each.cycles_per_day
    )
    return Policy(settings, settings.thresholds or usual.thresholds or USUAL, tuple(spells))


def policy_of(db: Connection, asset: str | None) -> Policy:
    return policies(db, [asset])[asset]


USUAL = Thresholds()
