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
    """What is left out stays as it is. With nothing at all, the defaults return."""

    critical_cycles: Count | None = None
    watch_cycles: Count | None = None
    silent_days: Days | None = None
    risk_per_flight: FlightRisk | None = None
    """Null returns the limit to 1 % in all."""

    def applied(self, before: Thresholds) -> Thresholds:
        given = self.model_dump(exclude_none=True)
        given |= self.model_dump(include={"risk_per_flight"}, exclude_unset=True)
        return validated(Thresholds, dict(before) | given if given else {})


class AssetChanges(AssetSettings):
    """What is left out stays as it is, and null removes a setting. `{}` removes them all."""

    thresholds: ThresholdChanges | None = None  # type: ignore[assignment]
    since: Moment | None = None
    """When `cycles_per_day` began to hold. By default, now."""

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
            if since and not rates:
                rates = (UsageRate(since=None, cycles_per_day=0),)
            since, rate = min(since or today, today), self.cycles_per_day or 0
            rates = tuple(each for each in rates if not each.since or each.since < since)
            if not rates or rates[-1].cycles_per_day != rate:
                rates += (UsageRate(since=since if rates else None, cycles_per_day=rate),)
            given |= {"rates": rates, "stand_ins": ()}
        return before.settings.model_copy(update=given)
