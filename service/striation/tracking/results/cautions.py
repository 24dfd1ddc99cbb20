"""Warnings about what an estimate rests on."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from striation.documents import Code, Notice
from striation.mechanics.drive import ARRESTED
from striation.mechanics.geometry import PartThrough
from striation.tracking.physics import Physics
from striation.tracking.state import State

# Below this, a crack has too little wake to close it, and may span only a few grains.
SHORT_MM = 0.5
SHORT_CRACK = Notice(
    code=Code.SHORT_CRACK,
    detail=f"A crack under {SHORT_MM} mm is too short for long-crack data. Such cracks have failed "
    "five times sooner than those data say, so this life may be far too long. Calibrate on short "
    "cracks, or give a growth curve that allows for them.",
)
# A law's Kcrit is often the toughness too. Then the two lengths differ only by the table's step.
WELL_SHORT = 0.8


def cautions(
    physics: Physics, median_mm: float, life: dict[str, Any], known: bool
) -> Iterator[Notice]:
    critical = f"its critical length of {physics.critical_mm:.4g} mm"
    if life["p50"] < 1:
        yield Notice(code=Code.FAILED, detail=f"The crack has probably reached {critical}.")
    elif life["quantiles"][0]["cycles"] < 1:
        yield Notice(
            code=Code.MAY_HAVE_FAILED, detail=f"The crack may already have reached {critical}."
        )
    if (beyond := life["probability_beyond_horizon"]) >= 0.01:
        yield Notice(
            code=Code.BEYOND_HORIZON,
            detail=f"With probability {beyond:.0%} the life is over "
            f"{physics.model.horizon_cycles:.3g} cycles. Longer lives are capped at that, so the "
            "mean is too low.",
        )
    if physics.mean_curve(math.log(median_mm + 1e-300))[0] < ARRESTED / 2:
        yield Notice(
            code=Code.BELOW_THRESHOLD,
            detail="The law says that this crack does not grow. Short cracks do grow below the "
            "threshold of long ones, so keep measuring it, and see the law's intrinsic_mm.",
        )
    elif median_mm <= physics.limits.near_threshold_mm:
        yield Notice(
            code=Code.NEAR_THRESHOLD,
            detail="With a higher threshold this crack would grow slowly, or not at all. The life "
            "assumes the lowest likely threshold, so it may be far too short.",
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
    yield from _beyond_its_ranges(physics, median_mm)


def _beyond_its_ranges(physics: Physics, median_mm: float) -> Iterator[Notice]:
    """Where the life runs outside what the law, the geometry or the calibration covers."""
    if median_mm <= physics.limits.extrapolated_mm:
        yield Notice(
            code=Code.OUTSIDE_LAW_RANGE,
            detail="Part of this life is at a ΔK or a stress ratio beyond the growth law's data, "
            "where the rate is extrapolated.",
        )
    if (unstable_mm := physics.limits.unstable_mm) < WELL_SHORT * physics.critical_mm:
        yield Notice(
            code=Code.UNSTABLE_GROWTH,
            detail=f"The law makes growth unstable at about {unstable_mm:.2g} mm, well short of "
            f"the critical length of {physics.critical_mm:.3g} mm. The life ends there. Check the "
            "failure limit, and give the part's own fracture toughness.",
        )
    ranges = [
        (Code.OUTSIDE_GEOMETRY_RANGE, "geometry factor holds", physics.model.geometry.valid_mm)
    ]
    if shape := physics.model.shape:
        reach = shape.crack_mm[0], shape.crack_mm[-1]
        ranges.append((Code.OUTSIDE_CALIBRATION, "model was calibrated", reach))
    for code, claim, (shortest, longest) in ranges:
        if median_mm < 0.95 * shortest or physics.critical_mm > 1.05 * longest:
            yield Notice(
                code=code,
                detail=f"The {claim} from {shortest:.3g} to {longest:.3g} mm, but this life runs "
                f"from {median_mm:.3g} to {physics.critical_mm:.3g} mm. The rest is extrapolated.",
            )


def standing(physics: Physics, state: State) -> list[Notice]:
    """The warnings that can need attention, apart from those of the filter."""
    found = []
    if state.overload_cycle is not None:
        detail = (
            f"At the peak of the load reported for cycle {state.overload_cycle:,}, the crack was "
            "already critical. Measure it directly."
        )
        found.append(Notice(code=Code.OVERLOAD, detail=detail))
    if physics.implausible:
        found.append(physics.implausible)
    if state.uncracked and (start_mm := state.service.start_mm):
        detail = (
            f"This part was started with a crack of {start_mm:.3g} mm, which inspections do not "
            "find. Inspect it by another method. If there is no crack, correct its initial length."
        )
        found.append(Notice(code=Code.UNEXPLAINED_READING, detail=detail, action="correct_record"))
    if state.odd_start:
        found.append(state.odd_start.warning())
    if state.loads and (mild := state.loads.below_model()):
        found.append(mild)
    return found
