"""A crack log as the `text/csv` body of the measurements route."""

import re
from typing import Annotated, Any

from fastapi import HTTPException
from pydantic import Field
from starlette.datastructures import QueryParams

from striation.documents import FieldError, validated
from striation.files.advice import FLAG
from striation.files.hints import Hints
from striation.files.logs import parse_log
from striation.fleet.record.batches import MAX_ITEMS
from striation.tracking.events import CrackLength

MEDIA_TYPES = ("text/csv", "text/tab-separated-values")
MAX_BYTES = 2 * 2**20
EXAMPLE = "Cycle,a (mm)\n2500,5.5\n3000,5.6\n3500,5.7\n"


class Query(Hints):
    sd_mm: Annotated[float, Field(ge=1e-9, le=1e5)]
    """The standard deviation of each reading's error. Required for a file."""


def is_a_log(content_type: str) -> bool:
    return content_type.partition(";")[0].strip().lower() in MEDIA_TYPES


def read(body: bytes, id: str, given: QueryParams) -> tuple[list[CrackLength], tuple[str, ...]]:
    """The measurements in the file, and notes on how it was interpreted."""
    repeatable = (name for name, field in Query.model_fields.items() if field.default == ())
    query = validated(Query, {**given, **{name: given.getlist(name) for name in repeatable}})
    cure = "send it in parts, or with `striation import`."
    if len(body) > MAX_BYTES:
        raise HTTPException(413, f"A file may have at most {MAX_BYTES >> 20} MiB; {cure}")
    try:
        log = parse_log(body, id, query)
        if len(log.readings) == 1 and sum(map(len, log.readings.values())) > MAX_ITEMS:
            raise HTTPException(413, f"A file may have at most {MAX_ITEMS:,} readings; {cure}")
        return log.measurements(query.sd_mm), tuple(map(_as_parameters, log.notes))
    except FieldError as error:
        raise FieldError("file", _as_parameters(error.message)) from None


def _as_parameters(message: str) -> str:
    """Rewrite the command-line flags in a file reader's message as query parameters."""

    def parameter(flag: re.Match[str]) -> str:
        name = flag["name"].replace("-", "_")
        if name == "halve":
            return f"?halve={'false' if flag['negated'] else 'true'}"
        return f"?{name}" if name in Query.model_fields else flag[0]

    return FLAG.sub(parameter, message)


def documented() -> dict[str, Any]:
    """The query parameters and the CSV body to add to the route's OpenAPI operation."""
    parameters = []
    for name, schema in Query.model_json_schema()["properties"].items():
        parameters.append(
            {
                "name": name,
                "in": "query",
                "description": f"For `text/csv`. {schema.pop('description')}",
                "schema": schema.get("anyOf", [schema])[0],
            }
            | ({"example": 0.1} if name == "sd_mm" else {})
        )
    file = {"type": "string", "format": "binary"}  # a file may have any text encoding
    body = {"schema": file, "examples": {"simulated_log": {"value": EXAMPLE}}}
    return {"parameters": parameters, "requestBody": {"content": {"text/csv": body}}}
