"""Changing some of an aircraft's settings, or the fleet's, and keeping the rest."""

from datetime import UTC, datetime, timedelta
from typing import Any

from striation.documents import Count, Document, FieldError, Moment, validated
from striation.fleet.assessment.policy import (
    AssetSettings,
    Days,
    Policy,
    Stored,
    Thresholds,
    UsageRate,
)
from striation.prognosis.risk import FlightRisk


class ThresholdChanges(Document):
    """The thresholds to change. One that is left out keeps its value; `{}` restores the
    defaults."""

    critical_cycles: Count | None = None
    """A part is `critical` with this many cycles left, or fewer, until the limit on risk."""
    watch_cycles: Count | None = None
    """A part is on `watch` with this many cycles left, or fewer, until the limit on risk."""
    silent_days: Days | None = None
    """A gauge or sensor is silent after this many days of flying with no usable reading."""
    risk_per_flight: FlightRisk | None = None
    """A limit on the single-flight probability of failure, such as 1e-7. Null restores the default
    limit, a cumulative probability of 1 %."""

    def applied(self, before: Thresholds) -> Thresholds:
        if not self.model_fields_set:
            return Thresholds()
        given = self.model_dump(exclude_none=True)
        given |= self.model_dump(include={"risk_per_flight"}, exclude_unset=True)
        return validated(Thresholds, dict(before) | given)


class AssetChanges(AssetSettings):
    """The settings to change. One that is left out keeps its value, null removes one, and `{}`
    removes them all."""

    thresholds: ThresholdChanges | None = None  # type: ignore[assignment]
    """Thresholds for this aircraft, in place of the fleet's. Null returns it to the fleet's."""
    since: Moment | None = None
    """When the aircraft began to fly at `cycles_per_day`. By default that is now, except that an
    aircraft's first rate then covers all the past too."""

    def applied(self, before: Policy, now: float) -> Stored:
        given: dict[str, Any] = {name: getattr(self, name) for name in self.model_fields_set}
        given = given or dict(AssetSettings())
        since, today = given.pop("since", None), datetime.fromtimestamp(now, UTC)
        if since and "cycles_per_day" not in given:
            raise FieldError("since", "is the date of a usage rate; give cycles_per_day with it")
        if since and since > today + timedelta(days=1):
            raise FieldError("since", "is in the future; set the rate on the day that it begins")
        if self.thresholds:
            given["thresholds"] = self.thresholds.applied(before.thresholds)
        rates = before.settings.dated_rates()
        if "cycles_per_day" in given and (rates or self.cycles_per_day is not None):
            # A first rate with a date means that the aircraft did not fly before then.
            if since and not rates:
                rates = (UsageRate(since=None, cycles_per_day=0),)
            since, rate = min(since or today, today), self.cycles_per_day or 0
            # The new rate replaces any that began at or after its own date.
            rates = tuple(each for each in rates if not each.since or each.since < since)
            if not rates or rates[-1].cycles_per_day != rate:
                rates += (UsageRate(since=since if rates else None, cycles_per_day=rate),)
            given |= {"rates": rates, "stand_ins": ()}
        return before.settings.model_copy(update=given)
