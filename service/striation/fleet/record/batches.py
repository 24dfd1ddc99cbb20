"""Measurements for many components in one request, with a result for each."""

from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import Field, SkipValidation, ValidationError

from striation.documents import Document, FieldError, Name
from striation.fleet.errors import Problem
from striation.fleet.keys import Key
from striation.fleet.record.arrivals import Arrival
from striation.fleet.replies import BatchResult
from striation.tracking.events import Measurement

MAX_ITEMS = 10_000


class Item(Document):
    component: Name
    measurement: Measurement


class Batch(Document):
    # Each is validated on its own, so that an invalid one does not get the whole batch refused.
    items: Annotated[list[SkipValidation[Item]], Field(max_length=MAX_ITEMS)]


def parse(document: Any, key: Key | None) -> Arrival | Problem:
    try:
        item = Item.model_validate(document)
    except ValidationError as error:
        return Problem.invalid(error.errors(include_input=False), document)
    return Arrival.of(item.component, item.measurement, key)


def results(items: Iterable[Arrival | Problem]) -> str:
    """`BatchResults` as JSON, around the estimates that are JSON already."""
    return f'{{"items":[{",".join(map(_result, items))}]}}'


def _result(item: Arrival | Problem) -> str:
    if isinstance(item, Arrival):
        if not isinstance(item.outcome, FieldError):
            return f'{{"outcome":"{item.verdict}","estimate":{item.result().json},"problem":null}}'
        item = Problem.refused(item.outcome)
    return BatchResult(outcome="refused", problem=item).model_dump_json()
