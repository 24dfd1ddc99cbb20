"""Warnings about what an estimate rests on."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from striation.documents import Notice
from striation.mechanics.drive import ARRESTED
from striation.mechanics.geometry import PartThrough
from striation.mechanics.growth import LOG_A, grow
from striation.tracking.events import Load
from striation.tracking.integrity.passage import Passage
from striation.tracking.loads.recent import HARSHER, rate_ratio
from striation.tracking.physics import Physics

# Below this, a crack has too little wake to close it, and may span only a few grains.
SHORT_MM = 0.5
SHORT_CRACK = Notice(
    code="short_crack",
    detail=f"A crack under {SHORT_MM} mm is too short for long-crack data. Such cracks have failed "
    "five times sooner than those data say, so this life may be far too long. Calibrate on short "
    "cracks, or give a growth curve that allows for them.",
)


def cautions(
    physics: Physics, median_mm: float, life: dict[str, Any], known: bool
) -> Iterator[Notice]:
    critical = f"its critical length of {physics.critical_mm:.4g} mm"
    if life["p50"] < 1:
        yield Notice(code="failed", detail=f"The crack has probably reached {critical}.")
    elif life["quantiles"][0]["cycles"] < 1:
        yield Notice(
            code="may_have_failed", detail=f"The crack may already have reached {critical}."
        )
    if (beyond := life["probability_beyond_horizon"]) >= 0.01:
        yield Notice(
            code="beyond_horizon",
            detail=f"With probability {beyond:.0%} the life is over "
            f"{physics.model.horizon_cycles:.3g} cycles. Such lives count as that many, so the "
            "mean is too low.",
        )
    if physics.mean_curve(math.log(median_mm + 1e-300))[0] < ARRESTED / 2:
        yield Notice(
            code="below_threshold",
            detail="The law says that this crack does not grow. Short cracks do grow below the "
            "threshold of long ones, so keep measuring it, and see the law's intrinsic_mm.",
        )
    elif median_mm <= physics.limits.near_threshold_mm:
        yield Notice(
            code="near_threshold",
            detail="With a higher threshold this crack would grow slowly, or not at all. The life "
            "assumes the lowest that is likely, so it may be far too short.",
        )
    shape = physics.model.shape
    untested = median_mm < shape.crack_mm[0] if shape else physics.model.is_from_a_handbook
    if known and untested and median_mm < 5 * SHORT_MM:
        part, crack = physics.part, np.array(median_mm)
        if (
            min(median_mm, part.depth_mm(crack) if isinstance(part, PartThrough) else math.inf)
            < SHORT_MM
        ):
            yield SHORT_CRACK
    yield from physics.caveats
    if median_mm <= physics.limits.extrapolated_mm:
        yield Notice(
            code="outside_law_range",
            detail="Part of this life is at a ΔK or a stress ratio beyond the growth law's data, "
            "where the rate is extrapolated.",
        )
    ranges = [("outside_geometry_range", "geometry factor holds", physics.model.geometry.valid_mm)]
    if shape:
        reach = shape.crack_mm[0], shape.crack_mm[-1]
        ranges.append(("outside_calibration", "model was calibrated", reach))
    for code, claim, (shortest, longest) in ranges:
        if median_mm < 0.95 * shortest or physics.critical_mm > 1.05 * longest:
            yield Notice(
                code=code,
                detail=f"The {claim} from {shortest:.3g} to {longest:.3g} mm, but this life runs "
                f"from {median_mm:.3g} to {physics.critical_mm:.3g} mm. The rest is extrapolated.",
            )


def load_caveats(physics: Physics, load: Load) -> list[Notice]:
    """Those that the model's own loading does not have."""
    found = physics.caveats_under(physics.spectrum_of(load))
    return [each for each in found if each not in physics.caveats]


def load_warnings(passage: Passage, load: Load) -> Iterator[Notice]:
    if passage.cycle == passage.bank.cycle:
        detail = "No cycles have passed, so this load was not applied."
        yield Notice(code="load_unused", detail=detail)
        return
    yield from load_caveats(passage.physics, load)
    if (ratio := rate_ratio(passage)) > HARSHER:
        yield Notice(
            code="load_above_model",
            detail=f"This load grows the crack {ratio:.3g} times as fast as the model's. From "
            "here on this life goes by the model's rate; ask for it under the load you expect.",
        )


def overloaded(passage: Passage) -> bool:
    """Whether the crack, by the end of the gap, was critical under the peak of its load."""
    bank, growth = passage.bank, passage.growth
    if passage.cycle == bank.cycle or growth.log_limit >= passage.physics.growth.log_limit:
        return False
    crack, still = bank.cracks().moments()[0][:, None].copy(), np.zeros((growth.noises, 1))
    return (
        growth.log_limit
        < grow(growth, np.full(1, passage.cycle - bank.cycle, float), crack, still)[LOG_A, 0]
    )
