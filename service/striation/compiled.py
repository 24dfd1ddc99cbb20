"""Numba, for the few loops in which NumPy's cost per call would be most of an update.

Numba's cache does not notice a change in another file, so a compiled function calls only compiled
functions of its own module.
"""

from typing import TypeVar

import numba

Function = TypeVar("Function")


OPTIONS = {"error_model": "numpy", "fastmath": {"arcp", "contract"}, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    try:
        return numba.njit(function, cache=True, **OPTIONS)
    except RuntimeError:  # nowhere to write the cache, so compile at each start
        return numba.njit(function, **OPTIONS)


def inlined(function: Function) -> Function:
    """A helper of compiled functions that makes no array, and so need not count references."""
    return numba.njit(function, forceinline=True, _nrt=False, **OPTIONS)
