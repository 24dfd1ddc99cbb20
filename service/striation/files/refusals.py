"""Saying what is wrong with a file."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from striation.documents import FieldError


def refusal(message: str) -> FieldError:
    return FieldError("file", message)


def some(items: Iterable[object], most: int = 8) -> str:
    """A list for a message."""
    listed = list(dict.fromkeys(map(str, items)))
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(item[:60] for item in listed[:most]) + more


@contextmanager
def blaming(file: object) -> Iterator[None]:
    """Refusals within it name the file."""
    try:
        yield
    except FieldError as error:
        raise FieldError(str(file), error.message) from None
