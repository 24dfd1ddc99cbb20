"""Documents in JSON or TOML files: a test's description, or a model."""

import json
import tomllib
from pathlib import Path
from typing import Any, TypeVar

from striation.documents import FieldError, validated
from striation.files import grid
from striation.files.grid.encodings import decode

Kind = TypeVar("Kind")


def read_document(path: Path, kind: type[Kind], part: str | None = None) -> Kind:
    """With `part`, the file may hold a larger document, of which only that field is read."""
    try:
        text, _ = decode(grid.contents(path))
        is_json = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
        try:
            document = json.loads(text, object_pairs_hook=_once) if is_json else tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise FieldError(
                "file", f"is not valid {'JSON' if is_json else 'TOML'}: {error}"
            ) from None
        if part and isinstance(document, dict):
            document = document.get(part, document)
        return validated(kind, document)
    except FieldError as error:
        if part and error.field not in ("file", ""):
            raise
        message = error.message if error.field in ("file", "") else str(error)
        raise FieldError(str(path), message) from None


def _once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise ValueError(f"{key} is given twice")
        document[key] = value
    return document
