"""Rows as a CSV file, for a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from fastapi.responses import StreamingResponse

from striation.documents import Document


class Csv(StreamingResponse):
    # The charset makes a generated client return text. It treats plain `text/csv` as bytes.
    media_type = "text/csv; charset=utf-8"


def download(name: str, columns: Sequence[str], pages: Iterable[Sequence[Document]]) -> Csv:
    headers = {"Content-Disposition": f"attachment; filename={name}"}
    return Csv(_as_csv(columns, pages), headers=headers)


def _as_csv(columns: Sequence[str], pages: Iterable[Sequence[Document]]) -> Iterator[str]:
    yield "\ufeff" + ",".join(columns) + "\r\n"  # the byte-order mark tells Excel it is UTF-8
    for rows in pages:
        writer = csv.writer(text := io.StringIO())
        writer.writerows([_cell(getattr(row, name)) for name in columns] for row in rows)
        yield text.getvalue()


def _cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from taking text for a formula, a number or a date."""
    if isinstance(value, tuple):
        value = " ".join(value)
    if (
        isinstance(value, str)
        and value
        and (not value[0].isalpha() or value.upper() in ("TRUE", "FALSE"))
    ):
        return f"'{value}"
    return value
