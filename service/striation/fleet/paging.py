"""Cursors: the sort key of a page's last row, so that paging is stable while rows are added."""

import base64
import json
from collections.abc import Callable, Sequence
from typing import Annotated, Any, TypeVar

from pydantic import Field, TypeAdapter

from striation.documents import FieldError

Row = TypeVar("Row")
Key = TypeVar("Key")

Limit = Annotated[int, Field(ge=1, le=1000, description="The most items on a page.")]
Cursor = Annotated[str | None, Field(description="The `next` of the page before.")]


def page(
    rows: Sequence[Row], limit: int, key: Callable[[Row], Any]
) -> tuple[Sequence[Row], str | None]:
    """From up to `limit` + 1 rows, the page and the cursor that follows it."""
    if len(rows) <= limit:
        return rows, None
    return rows[:limit], encode(key(rows[limit - 1]))


def encode(key: Any) -> str:
    return base64.urlsafe_b64encode(json.dumps(key).encode()).decode().rstrip("=")


def position(cursor: str, shape: TypeAdapter[Key]) -> Key:
    try:
        return shape.validate_json(base64.urlsafe_b64decode(cursor + "=="))
    except ValueError:
        raise FieldError("cursor", "pass the `next` of the page before, unchanged") from None
