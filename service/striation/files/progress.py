"""Showing how far reading has got, with no need for every reader to pass a callback on."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Item = TypeVar("Item")
Bar = Callable[[str, int], AbstractContextManager[Any]]
"""From a label and a length to something with an `update(steps)`."""

# Fewer items than this take no time worth showing.
STEP = 1000

_bar: ContextVar[Bar | None] = ContextVar("bar", default=None)


@contextmanager
def shown_by(bar: Bar) -> Iterator[None]:
    token = _bar.set(bar)
    try:
        yield
    finally:
        _bar.reset(token)


def counted(items: Iterable[Item], label: str, length: int) -> Iterator[Item]:
    if length < STEP or not (bar := _bar.get()):
        yield from items
        return
    with bar(label, length) as shown:
        for number, item in enumerate(items, 1):
            yield item
            if number % STEP == 0:
                shown.update(STEP)
        shown.update(length % STEP)
