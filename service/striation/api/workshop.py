"""Long computations run in a process of their own, at low priority, so ingestion never waits."""

import json
import os
from collections.abc import Callable
from contextlib import closing
from typing import TypeVar

from anyio import CapacityLimiter, to_process
from fastapi import HTTPException
from pydantic import ValidationError

from striation.api.problems import NOT_JSON, Refusal
from striation.calibration import Calibration, CalibrationRequest, calibrate
from striation.documents import Document, FieldError
from striation.fleet.errors import Problem
from striation.fleet.fleet import Fleet
from striation.fleet.learning import refit as learning
from striation.fleet.learning.report import Refitted
from striation.mechanics.feam.table import SolvedTable, solve
from striation.mechanics.geometry import Feam
from striation.store.database import Database
from striation.tracking.preview import Preview, Previewing, preview

Result = TypeVar("Result")
Body = TypeVar("Body", bound=Document)
MAX_WAITING = 8
# The Unix priority of a job: low enough that the serving processes get the CPU first.
NICENESS = 10


class Workshop:
    """Runs one job at a time in a subprocess. When its queue is full, a request gets a 429."""

    def __init__(self) -> None:
        self.limiter = CapacityLimiter(1)

    async def run(self, job: Callable[..., Result], *given: object) -> Result:
        if self.limiter.statistics().tasks_waiting >= MAX_WAITING:
            raise HTTPException(429, "Too many long jobs are waiting.", {"Retry-After": "10"})
        result = await to_process.run_sync(_at_low_priority, job, *given, limiter=self.limiter)
        if isinstance(result, Problem):
            raise Refusal(result)
        return result


def _at_low_priority(job: Callable[..., Result], *given: object) -> Result | Problem:
    """Run the job. A refusal is returned, since pickling an exception would lose its fields."""
    if hasattr(os, "nice"):
        os.nice(max(NICENESS - os.nice(0), 0))
    try:
        return job(*given)
    except Refusal as refusal:
        return refusal.problem
    except ValidationError as error:  # the input was valid, but gave a result that is not
        return Problem.invalid(error.errors(include_input=False), None)
    except FieldError as error:
        return Problem.refused(error)


def parsed(kind: type[Body], body: bytes) -> Body:
    """Validate a request body inside a job, since a large one would stall the serving process."""
    try:
        document = json.loads(body)
        return kind.model_validate(document)
    except ValidationError as error:
        raise Refusal(Problem.invalid(error.errors(include_input=False), document)) from None
    except (ValueError, RecursionError):
        raise Refusal(Problem.plain(415, NOT_JSON)) from None


def beta_table(geometry: bytes) -> SolvedTable:
    return solve(Feam.model_validate_json(geometry).part)


def calibration(body: bytes) -> Calibration:
    return calibrate(parsed(CalibrationRequest, body))


def model_preview(body: bytes) -> Preview:
    return preview(parsed(Previewing, body))


def refit(database_url: str, name: str) -> Refitted:
    with closing(Database(database_url)) as database:
        return learning.refit(Fleet(database), name)
