"""What the filters share. States are the columns of an array; noise is standard normal."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from striation.documents import Array
from striation.documents.arrays import Indices

StateFunction = Callable[[Array, Array], Array]
"""Of (states, noise)."""

Seed = Sequence[int]


class Motion(NamedTuple):
    """What happens to a state between two readings."""

    move: StateFunction
    noises: int


STILL = Motion(lambda states, _: states, 0)


class Sample(NamedTuple):
    """Weighted values of one function, or of several by row."""

    values: Array
    weights: Array
    parts: Indices
    """Which part of a mixture each stands for, from 0. A part is smooth between its own values."""


class Belief(Protocol):
    """A distribution over states."""

    def moments(self) -> tuple[Array, Array]:
        """The mean and the covariance."""

    def project(self, rows: Array) -> Sample:
        """Of each linear function in `rows`."""

    def push(self, function: StateFunction, noises: int) -> Sample:
        """Of a scalar function."""
