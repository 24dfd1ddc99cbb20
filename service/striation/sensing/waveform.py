"""The damage index of a guided wave: how far it has moved from that of the healthy part."""

import math
from collections.abc import Collection
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from striation.documents import Array, Document, FieldError, Packed, Real
from striation.sensing.alignment import LOOSE, TIGHT, aligned

MAX_SAMPLES = 200_000
# A wave has only moved if aligning it leaves under this share of its index.
EXPLAINED = 0.25

Samples = Annotated[
    tuple[Annotated[Real, Field(ge=-1e12, le=1e12)], ...],
    Field(min_length=2, max_length=MAX_SAMPLES, fail_fast=True),
]
SampleRate = Annotated[Real, Field(ge=1, le=1e12)]
Nuisance = Literal["delay", "gain", "offset", "stretch"]


class Mismatch(FieldError):
    """A waveform that cannot be compared with its baseline."""


class Reference(Document):
    """What a filter keeps of a baseline."""

    sample_rate_hz: float
    length: int
    first: int
    window: Packed
    temperature_c: float | None = None

    @classmethod
    def of(
        cls,
        samples: Samples,
        rate_hz: float,
        window_us: tuple[float, float] | None,
        temperature_c: float | None,
    ) -> "Reference":
        duration_us = len(samples) / rate_hz * 1e6
        start_us, end_us = window_us or (0, duration_us)
        if end_us > duration_us * (1 + 1e-9):
            raise FieldError("window_us", f"must end within the record of {duration_us:g} µs")
        first = math.ceil(start_us * rate_hz / 1e6 - 1e-6)
        window = np.array(samples[first : math.floor(end_us * rate_hz / 1e6 + 1e-6) + 1])
        if len(window) < 2 or window.dot(window) < 1e-100:
            raise FieldError("window_us", "holds no signal; set it around the first wave packet")
        return cls(
            sample_rate_hz=rate_hz,
            length=len(samples),
            first=first,
            window=window,
            temperature_c=temperature_c,
        )

    def damage_index(
        self, samples: Samples, rate_hz: float, compensate: Collection[Nuisance] = ()
    ) -> float:
        """√(Σ (signal − baseline)² / Σ baseline²) over the window."""
        if not math.isclose(rate_hz, self.sample_rate_hz, rel_tol=1e-6):
            cure = f"the baseline was sampled at {self.sample_rate_hz:g} Hz; record at that rate"
            raise Mismatch("sample_rate_hz", cure)
        if len(samples) != self.length:
            raise Mismatch("samples", f"send {self.length} samples, as the baseline has")
        return self._index(aligned(np.array(samples), self.window, self.first, compensate, TIGHT))

    def has_only_moved(self, samples: Samples, index: float) -> bool:
        """Whether a delay, a gain and an offset explain nearly all of this index."""
        if len(self.window) < 16:  # three numbers would fit anything
            return False
        free = "delay", "gain", "offset"
        left = self._index(aligned(np.array(samples), self.window, self.first, free, LOOSE))
        return left < EXPLAINED * index

    def _index(self, signal: Array) -> float:
        change = signal - self.window
        return math.sqrt(change.dot(change) / self.window.dot(self.window))
