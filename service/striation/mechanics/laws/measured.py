"""Laws drawn through measured rates: a table, and moving least squares."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from striation.documents import Array, Document, FieldError, Real, Rising
from striation.mechanics.laws.base import ROUNDING, Arresting, RateSpread
from striation.mechanics.loading import StressRatio

DeltaK = Annotated[Real, Field(ge=1e-6, le=1e6)]
Rate = Annotated[Real, Field(ge=1e-30, le=1e3)]

# Stress ratios this close are the same test.
SAME_RATIO = 0.005
# The slopes that a Paris line may have, however noisy the points.
FLATTEST, STEEPEST = 0.1, 20.0


class Polyline:
    """ln da/dN against ln ΔK at one stress ratio, carried on straight beyond both ends."""

    def __init__(self, x: Array, y: Array) -> None:
        self.x, self.y = x, y
        slopes, overall = np.diff(y) / np.diff(x), (y[-1] - y[0]) / (x[-1] - x[0])
        # Of the end's slope and the overall one, take whichever gives the faster growth.
        below, above = max(min(slopes[0], overall), 0), max(slopes[-1], overall)
        self.slopes = np.concatenate([[below], slopes, [above]])
        self.levels = np.append(y[0], y) - self.slopes * np.append(x[0], x)

    def __call__(self, x: Any) -> Any:
        piece = self.x.searchsorted(x)
        return self.levels[piece] + self.slopes[piece] * x

    def spans(self, x: Array) -> NDArray[np.bool_]:
        return (x >= self.x[0] - ROUNDING) & (x <= self.x[-1] + ROUNDING)


class MeasuredLaw(RateSpread):
    @property
    @abstractmethod
    def _ratios(self) -> tuple[float, float]:
        """The lowest and highest stress ratios that were measured."""

    @abstractmethod
    def _points(self, ratio: float) -> tuple[Array, Array]:
        """Rising ln ΔK, and ln da/dN, at a stress ratio within `_ratios`."""

    @cached_property
    def _lines(self) -> dict[float, Polyline]:
        return {}

    def _line(self, ratio: float) -> Polyline:
        if ratio not in self._lines:
            lowest, highest = self._ratios
            x, y = self._points(min(max(ratio, lowest), highest))
            # Growth is no faster than at the same ΔK and a higher R, or the same Kmax and a lower.
            self._lines[ratio] = Polyline(x + min(math.log((1 - ratio) / (1 - highest)), 0), y)
        return self._lines[ratio]

    def _on_lines(
        self, read: Callable[[Polyline, Array], Any], delta_k: Array, ratio: Array
    ) -> Array:
        x, ratios = np.broadcast_arrays(np.log(delta_k), ratio)
        values = np.empty(x.shape)
        if x.ndim == 2 and np.shape(ratio) == (len(x), 1):  # whole rows are far quicker to pick
            ratios = ratio[:, 0]
        for each in np.unique(ratio).tolist():
            values[ratios == each] = read(self._line(each), x[ratios == each])
        return values

    def log_rate_without_threshold(self, delta_k: Array, ratio: Array) -> Array:
        return self._on_lines(Polyline.__call__, delta_k, ratio)

    def covers(self, delta_k: Array, ratio: Array) -> NDArray[np.bool_]:
        tested = abs(ratio - np.clip(ratio, *self._ratios)) <= SAME_RATIO
        return tested & (self._on_lines(Polyline.spans, delta_k, ratio) > 0)

    def paris_line(self, log_delta_k: float, ratio: float) -> tuple[float, float]:
        line = self._line(ratio)
        m = min(max(float(line.slopes[line.x.searchsorted(log_delta_k)]), FLATTEST), STEEPEST)
        return float(line(log_delta_k) - m * log_delta_k), m


class RateCurve(Document):
    stress_ratio: StressRatio
    delta_k: Annotated[tuple[DeltaK, ...], Field(max_length=200)]
    """The full range that gives each of the table's rates."""


class RateTable(Arresting, MeasuredLaw):
    """A table of the ΔK that gives each rate, at one stress ratio or more."""

    kind: Literal["table"] = "table"
    rate: Annotated[tuple[Rate, ...], Field(min_length=2, max_length=200), Rising]
    """Growth per cycle, in the law's units."""
    curves: Annotated[tuple[RateCurve, ...], Field(min_length=1, max_length=50)]
    """From the lowest stress ratio to the highest."""
    arrests: Annotated[bool, Field(strict=True)] = False
    """Whether each curve's first ΔK is its threshold."""

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        for index, curve in enumerate(self.curves):
            if index and curve.stress_ratio < self.curves[index - 1].stress_ratio + ROUNDING:
                raise FieldError(
                    f"curves.{index}.stress_ratio",
                    "list the curves by rising ratio, with no repeats",
                )
            steps = np.diff(np.log(curve.delta_k))
            if len(curve.delta_k) != len(self.rate) or steps.min() < ROUNDING:
                raise FieldError(
                    f"curves.{index}.delta_k",
                    f"give one value for each of the {len(self.rate)} rates, each above the last",
                )
        return self

    @property
    def _ratios(self) -> tuple[float, float]:
        return self.curves[0].stress_ratio, self.curves[-1].stress_ratio

    def _points(self, ratio: float) -> tuple[Array, Array]:
        # Walker's law between neighbouring curves, at each rate: ln ΔK is linear in ln(1 − R).
        places = [-math.log1p(-curve.stress_ratio) for curve in self.curves]
        rows = np.log([curve.delta_k for curve in self.curves]).T
        x = [np.interp(-math.log1p(-ratio), places, row) for row in rows]
        return np.array(x), np.log(self.rate)

    def threshold_at(self, ratio: Array) -> Array:
        if not self.arrests:
            return np.zeros(np.shape(ratio))
        return np.vectorize(lambda each: math.exp(self._line(each).x[0]), otypes=[float])(ratio)


class MovingLeastSquares(MeasuredLaw):
    """Raw points, smoothed by moving least squares."""

    kind: Literal["mls"] = "mls"
    delta_k: Annotated[tuple[DeltaK, ...], Field(min_length=2, max_length=5000)]
    """The points' ΔK, in any order."""
    rate: Annotated[tuple[Rate, ...], Field(max_length=5000)]
    """Growth per cycle at each of `delta_k`, in the law's units."""
    stress_ratio: StressRatio
    """The stress ratio of the tests."""
    bandwidth: Annotated[Real, Field(ge=0.01, le=100)] = 0.1
    """The sd of the Gaussian weights, in ln ΔK. Raise it if the curve is wavy."""

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if len(self.rate) != len(self.delta_k):
            raise FieldError("rate", "give one value for each of delta_k")
        if max(self.delta_k) < 1.01 * min(self.delta_k):
            raise FieldError("delta_k", "give values that span 1 % or more")
        if np.cov(np.log(self.delta_k), np.log(self.rate))[0, 1] <= ROUNDING:
            raise FieldError("rate", "must rise with delta_k on the whole; check their order")
        return self

    @property
    def _ratios(self) -> tuple[float, float]:
        return self.stress_ratio, self.stress_ratio

    def _points(self, ratio: float) -> tuple[Array, Array]:
        x, y = np.log(self.delta_k), np.log(self.rate)
        knots = np.linspace(x.min(), x.max(), 200)
        offsets = x - knots[:, None]
        # The window widens across a gap, so that it always holds a point.
        widths = np.hypot(self.bandwidth, abs(offsets).min(axis=1))
        weights = np.exp(-0.5 * (offsets / widths[:, None]) ** 2)
        weights /= weights.sum(axis=1, keepdims=True)
        centres = (weights * offsets).sum(axis=1)
        levers = offsets - centres[:, None]
        # A window whose points all but coincide has no slope, and borrows the overall one.
        ridge = (np.minimum(widths, np.ptp(x)) / 20) ** 2
        slopes = ((weights * levers) @ y + ridge * np.polyfit(x, y, 1)[0]) / (
            (weights * levers**2).sum(axis=1) + ridge
        )
        return knots, weights @ y - slopes * centres
