"""The routes for planners: the fleet and its thresholds."""

from itertools import chain
from typing import Annotated

from fastapi import APIRouter, Body, Query, Request

from striation.api.routes import examples
from striation.api.routes.parameters import fleet_of
from striation.api.routes.spreadsheets import Csv, download
from striation.documents.codes import Status
from striation.fleet.assessment.policy import FLEET, Thresholds, policy_of
from striation.fleet.board import ranking, upkeep
from striation.fleet.board.feed import Feed, feed
from striation.fleet.board.ranking import FleetPage, FleetRow
from striation.fleet.board.settings import AssetChanges, ThresholdChanges
from striation.fleet.paging import Cursor, Limit
from striation.fleet.record import rebuilding

router = APIRouter(prefix="/v1")


@router.get("/fleet", tags=["fleet"])
def rank_the_fleet(asked: Annotated[ranking.FleetQuery, Query()], request: Request) -> FleetPage:
    """List the components, by default the most urgent first.

    Each is one flat row, to suit tools such as Grafana.
    """
    return ranking.components(fleet_of(request).database, asked)


@router.get("/fleet.csv", tags=["fleet"], response_class=Csv, status_code=200)
def download_the_fleet(asked: Annotated[ranking.Ordering, Query()], request: Request) -> Csv:
    """Download the list of components as CSV.

    It takes the filters of `/v1/fleet`, and gives every matching row.
    """
    pages = ranking.every_component(fleet_of(request).database, asked)
    first = next(pages)  # before the headers are sent, so that an outage can still give a 503
    return download("fleet.csv", list(FleetRow.model_fields), chain([first], pages))


@router.get("/fleet/counts", tags=["fleet"])
def count_by_status(request: Request) -> dict[Status, int]:
    """Count the components in each status."""
    return ranking.counts(fleet_of(request).database)


@router.get("/fleet/rebuild", tags=["fleet"])
def follow_the_rebuild(request: Request) -> rebuilding.Rebuild:
    """Count the components still waiting to be recomputed after an upgrade."""
    return rebuilding.progress(fleet_of(request).database)


@router.get("/changes", tags=["fleet"])
def follow_status_changes(request: Request, limit: Limit = 100, cursor: Cursor = None) -> Feed:
    """List status changes and new alarms, oldest first.

    To miss none, poll with the previous reply's `next` as the `cursor`.
    """
    return feed(fleet_of(request).database, limit, cursor)


@router.get("/thresholds", tags=["fleet"])
def read_the_thresholds(request: Request) -> Thresholds:
    """Read the fleet's status thresholds.

    They apply to every aircraft that has none of its own.
    """
    with fleet_of(request).database.reading() as db:
        return policy_of(db, None).thresholds


@router.put("/thresholds", tags=["fleet"])
def set_the_thresholds(
    changes: Annotated[ThresholdChanges, Body(openapi_examples=examples.THRESHOLDS)],
    request: Request,
) -> Thresholds:
    """Set the fleet's status thresholds.

    Omitted fields keep their values. Every status is updated before the reply.
    """
    stored = upkeep.configure(fleet_of(request), FLEET, AssetChanges(thresholds=changes))
    return stored.thresholds or Thresholds()
