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
    """What decides a part's status."""

    critical_cycles: Count = 1000
    """A part is `critical` with this many cycles left, or fewer, until the limit on risk."""
    watch_cycles: Count = 5000
    """A part is on `watch` with this many cycles left, or fewer, until the limit on risk."""
    silent_days: Days = 30
    """A gauge or sensor is silent after this many days of flying with no usable reading."""
    risk_per_flight: FlightRisk | None = Field(None, exclude_if=lambda limit: limit is None)
    """A limit on the single-flight probability of failure, such as 1e-7. Without it, the limit is a
    cumulative probability of 1 %."""

    @model_validator(mode="after")
    def _watch_comes_first(self) -> Self:
        if self.watch_cycles < self.critical_cycles:
            raise FieldError("watch_cycles", "must be at least critical_cycles")
        return self


class AssetSettings(Document):
    cycles_per_day: DailyCycles | None = None
    """The aircraft's usage rate, which turns cycles into dates. Set it to 0 while the aircraft is
    parked."""
    cycles_per_flight: FlightCycles = 1
    """The cycles in one flight, for the risk per flight."""
    thresholds: Thresholds | None = None
    """Thresholds for this aircraft, in place of the fleet's."""


class UsageRate(Document):
    since: datetime | None
    """When the rate began. It is null for the first rate, which covers all earlier time."""
    cycles_per_day: float


class Stored(AssetSettings):
    """An aircraft's settings as they are stored, with the history of its usage rate."""

    rates: tuple[UsageRate, ...] = ()
    stand_ins: StandIns = Field((), exclude_if=lambda stand_ins: not stand_ins)
    """Substitutes for the dates of rates that lay in the future (see `clock`)."""

    def dated_rates(self) -> tuple[UsageRate, ...]:
        """The rates, oldest first, with their dates corrected."""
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
        """The settings with a stand-in for each rate that begins after `now`."""
        dates = [each.since.timestamp() for each in self.rates if each.since]
        stand_ins = clock.revised(self.stand_ins, dates, last_seen_at, now)
        return self.model_copy(update={"stand_ins": stand_ins})

    def shown(self) -> AssetSettings:
        return AssetSettings.model_validate(dict(self), extra="ignore")


class Spell(NamedTuple):
    """A period of flying at one rate, from `first` to `last` in seconds since 1970."""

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
        """The cycles that a part is presumed to have flown since its latest report, at `as_of`."""
        return int(self.flown(as_of, now) + carried_cycles)

    def moment_after(self, cycles: float, start: float) -> float | None:
        """When so many cycles will have been flown since `start`. None if never, at these rates."""
        if cycles <= 0:
            return start
        for first, last, rate in self._from(start):
            if cycles <= (last - first) * rate:
                return min(first + cycles / rate, LAST_MOMENT)
            cycles -= (last - first) * rate
        return None

    def moment_after_flying(self, days: float, start: float) -> float | None:
        """When so many days of flying will have passed since `start`.

        Days on which the aircraft is parked do not count. With no usage rate, all do.
        """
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
