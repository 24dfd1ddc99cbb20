"""Calls that the fleet's tests share."""

import time
from datetime import UTC, datetime
from fractions import Fraction

from sqlalchemy import select

from striation.fleet.board.upkeep import review_due
from striation.store.sums import Sums
from striation.store.tables import board
from tests.support import COMPONENT


def add(api, id, length=5, **settings):
    crack = {"initial_crack_mm": {"mean": length, "sd": 0.1}}
    api.put(f"/v1/components/{id}", json=COMPONENT | crack | settings).raise_for_status()


def post(api, id, body):
    return api.post(f"/v1/components/{id}/measurements", json=body).raise_for_status()


def rows(api, path="fleet", **params):
    found = []
    while True:
        page = api.get(f"/v1/{path}", params=params).raise_for_status().json()
        found += page["items"]
        if not page["next"] or not page["items"]:
            return found
        params["cursor"] = page["next"]


def ids(api, **params):
    return [row["component"] for row in rows(api, **params)]


def status(api, id="a"):
    return api.get(f"/v1/components/{id}").json()["status"]


def days_ago(days):
    return datetime.fromtimestamp(time.time() - days * 86_400, UTC).isoformat()


def view(api, id="a"):
    return api.get(f"/v1/components/{id}").raise_for_status().json()


def correct(api, kind, id="a", **fields):
    reply = api.post(f"/v1/components/{id}/corrections", json={"kind": kind, **fields})
    return reply.raise_for_status().json()


def alarms(api, **params):
    return sorted(alarm["code"] for alarm in rows(api, "alarms", **params))


def wait(api, monkeypatch, days):
    """Move the clock on, and let the service notice."""
    now = time.time
    monkeypatch.setattr(time, "time", lambda: now() + days * 86_400)
    review_due(api.app.state.fleet)


def scanned(database):
    """Each model's sums, from every row of the board."""
    with database.reading() as db:
        every = db.execute(select(board)).all()
    found = {}
    for model in {row.model for row in every}:
        own = [row for row in every if row.model == model]
        serving = [row for row in own if row.status != "retired"]
        telling = [row for row in serving if row.information > 0]
        pull = sum(Fraction(row.pull) for row in telling)
        information = sum(Fraction(row.information) for row in telling)
        found[model] = Sums(len(serving), len(own) - len(serving), len(telling), pull, information)
    return found
