"""Prometheus gauges that are read from the database, and so are the same on every replica."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from striation.fleet.alarms import listing
from striation.fleet.board import ranking
from striation.fleet.delivery import outbox
from striation.fleet.delivery.targets import Target
from striation.store.database import Database


@dataclass
class FleetGauges(Collector):
    database: Database
    targets: Sequence[Target]

    def collect(self) -> Iterator[GaugeMetricFamily]:
        statuses = GaugeMetricFamily(
            "striation_components", "Components in each status.", labels=["status"]
        )
        for status, count in ranking.counts(self.database).items():
            statuses.add_metric([status], count)
        with self.database.reading() as db:
            open_alarms = listing.count_open(db)
            undelivered = outbox.count_undelivered(db, [each.id for each in self.targets])
        yield statuses
        yield GaugeMetricFamily(
            "striation_open_alarms",
            "Alarms that are still active or not yet acknowledged.",
            open_alarms,
        )
        yield GaugeMetricFamily(
            "striation_undelivered_alarms",
            "Alarms waiting to be sent, counted once for each target.",
            undelivered,
        )
