"""Numba, for the loops in which NumPy's cost per call would be most of an update.

Set NUMBA_DISABLE_JIT=1 to step through them as plain Python.
"""

import hashlib
import re
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function")

FASTMATH = {"arcp", "contract"}
OPTIONS = {"error_model": "numpy", "fastmath": FASTMATH, "no_cfunc_wrapper": True}
PACKAGE = Path(__file__).parent
# No number that is compiled comes from `documents`, so a new warning need not recompile anything.
IMPORT = re.compile(r"^from striation\.(?!documents)([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def compiled(function: Function) -> Function:
    try:
        dispatcher: Any = numba.njit(function, cache=True, **OPTIONS)
    except RuntimeError:  # nowhere to write the cache, so compile at each start
        return numba.njit(function, **OPTIONS)
    if dispatcher is not function:
        # Numba notices a change only in the function's own file, though it builds in the functions
        # and the tables of others. A stale cache would go on using the old priors. The stamp joins
        # the version, which is compared before any type that may since have been renamed is loaded.
        source = Path(dispatcher.py_func.__code__.co_filename)
        index = dispatcher._cache._cache_file
        index._version = index._version, _stamp(source)
    return dispatcher


def is_cached(loop: Any) -> bool:
    index = getattr(getattr(loop, "_cache", None), "_cache_file", None)
    return bool(index and index._load_index())


def inlined(function: Function) -> Function:
    """A helper of compiled functions that makes no array, and so need not count references."""
    return numba.njit(function, forceinline=True, _nrt=False, **OPTIONS)


def summing(function: Function) -> Function:
    """The same for a sum whose terms may be added in any order, and so several at a time."""
    options = OPTIONS | {"fastmath": FASTMATH | {"reassoc"}}
    return numba.njit(function, forceinline=True, _nrt=False, **options)


@cache
def _stamp(source: Path) -> bytes:
    """A hash of a file, and of all that it imports from this package, however indirectly."""
    found, unread = {source}, [source]
    while unread:
        new = _imported_by(unread.pop()) - found
        found, unread = found | new, [*unread, *new]
    return hashlib.sha256(b"".join(sorted(each.read_bytes() for each in found))).digest()


@cache
def _imported_by(source: Path) -> set[Path]:
    paths = set()
    for module, names in IMPORT.findall(source.read_text("utf-8")):
        place = PACKAGE.joinpath(*module.split("."))
        paths |= {place.with_suffix(".py"), place / "__init__.py"}
        paths |= {place / f"{name}.py" for name in re.findall(r"\w+", names)}
    return {each for each in paths if each.is_file()}


@inlined
def copy(row: Any, target: Any) -> None:
    """Into the start of `target`. Numba's `target[:] = row` is slow, both to compile and to run."""
    for i in range(len(row)):
        target[i] = row[i]
