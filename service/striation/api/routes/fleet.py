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
    """One flat row a component; by default, the most urgent first."""
    return ranking.components(fleet_of(request).database, asked)


@router.get("/fleet.csv", tags=["fleet"], response_class=Csv, status_code=200)
def download_the_fleet(asked: Annotated[ranking.Ordering, Query()], request: Request) -> Csv:
    """The same rows, all of them, for a spreadsheet."""
    pages = ranking.every_component(fleet_of(request).database, asked)
    first = next(pages)  # before the headers go, so that an outage is still a 503
    return download("fleet.csv", list(FleetRow.model_fields), chain([first], pages))


@router.get("/fleet/counts", tags=["fleet"])
def count_by_status(request: Request) -> dict[Status, int]:
    """The number of components in each status."""
    return ranking.counts(fleet_of(request).database)


@router.get("/fleet/rebuild", tags=["fleet"])
def follow_the_rebuild(request: Request) -> rebuilding.Rebuild:
    """After an upgrade that corrects the numbers, how many components still wait for them."""
    return rebuilding.progress(fleet_of(request).database)


@router.get("/changes", tags=["fleet"])
def follow_status_changes(request: Request, limit: Limit = 100, cursor: Cursor = None) -> Feed:
    """Each change of status and new alarm, oldest first. Poll with `next` to miss none."""
    return feed(fleet_of(request).database, limit, cursor)


@router.get("/thresholds", tags=["fleet"])
def read_the_thresholds(request: Request) -> Thresholds:
    """Those of every asset that has none of its own."""
    with fleet_of(request).database.reading() as db:
        return policy_of(db, None).thresholds


@router.put("/thresholds", tags=["fleet"])
def set_the_thresholds(
    changes: Annotated[ThresholdChanges, Body(openapi_examples=examples.THRESHOLDS)],
    request: Request,
) -> Thresholds:
    """What is left out stays as it is. Every status has followed by the time of the reply."""
    stored = upkeep.configure(fleet_of(request), FLEET, AssetChanges(thresholds=changes))
    return stored.thresholds or Thresholds()
