"""The depth of a surface or corner crack: from its length, and as a reading of that length."""

import math
from typing import NamedTuple

import numpy as np

from striation.documents import FieldError
from striation.mechanics.geometry import Part, PartThrough
from striation.sensing.observation import Side
from striation.tracking.events import CrackLength

Z95 = 1.645


class Length(NamedTuple):
    """A direct reading of the crack's length."""

    crack_mm: float
    sd_mm: float
    side: Side = 0
    shape_sd_mm: float = 0.0
    """If it was read as a depth: the error that all depths share, since the shape is uncertain."""


def estimate(part: Part, length: dict[str, float]) -> dict[str, float] | None:
    """The fields of a `Distribution`, with the doubt about the shape."""
    if not isinstance(part, PartThrough):
        return None
    lengths = np.array([length["p05"], length["p50"], length["p95"]])
    low, middle, high = part.depth_mm(lengths).tolist()
    shallow, deep = (each.depth_mm(lengths[1]).item() for each in part.others)
    doubt = Z95 * math.log(deep / shallow) / 2
    low = middle * math.exp(-math.hypot(math.log(middle / low), doubt))
    high = min(middle * math.exp(math.hypot(math.log(high / middle), doubt)), part.thickness_mm)
    # Pearson and Tukey's rule gives the mean from these three.
    mean = 0.63 * middle + 0.185 * (low + high)
    return {"mean": mean, "sd": (high - low) / 2 / Z95, "p05": low, "p50": middle, "p95": high}


def as_length(part: Part, reading: CrackLength) -> Length:
    """A depth, as the length that it stands for."""
    if not isinstance(part, PartThrough):
        raise FieldError("dimension", "this model's crack runs through the part; send its length")
    depth, sd = max(reading.crack_mm, reading.sd_mm), reading.sd_mm
    through = depth + sd >= part.thickness_mm
    depth = (
        min(depth, part.thickness_mm - sd)
        if sd < part.thickness_mm / 2
        else min(depth, part.thickness_mm)
    )
    length = part.length_mm(depth)
    noise = (part.length_mm(depth + sd) - part.length_mm(max(depth - sd, 0))) / 2
    shallow, deep = (each.length_mm(depth) for each in part.others)
    if reading.crack_mm < depth and not through:  # it may be less than nothing, by noise
        length *= max(reading.crack_mm / depth, -1)
    sd_mm = max(math.hypot(noise, (shallow - deep) / 2), 1e-9)
    first = part.flaw_length_mm * math.expm1(part.flaw_aspect_sd)
    shared = min(max(abs(shallow - deep), 0.6 * first), first)  # it fades, as shapes converge
    # Once it is through, the depth says only that the crack is at least that long.
    return Length(length, sd_mm, 1 if through else 0, shared)
