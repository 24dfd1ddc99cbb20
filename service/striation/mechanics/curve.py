"""The mean growth rate against crack length, tabulated once so that no filter pays for a law."""

import math
from collections.abc import Callable
from itertools import chain

import numpy as np

from striation.documents import Array
from striation.mechanics.drive import Drive
from striation.mechanics.geometry import Part, PartThrough
from striation.mechanics.growth import DEPTH, GRID, Growth
from striation.mechanics.laws import GrowthCurve
from striation.mechanics.quadrature import cuts
from striation.mechanics.refinement import Tolerance, refined
from striation.mechanics.scatter import AdditiveScatter, Scatter, ScatterAlongCrack
from striation.mechanics.shape import Shape

# A cell is halved until its error in ln da/dN, or that error times its width, is below these.
TOLERANCE = Tolerance(error=1e-3, area=1e-8, most_knots=50_000)
# The integrals are checked for parts whose m is this far either side of the model's.
SLOPES = np.array([[-0.5], [0.5]])


MeanRate = Callable[[Array], tuple[Array, Array]]
"""At these crack lengths, ln of the growth in a unit of `cycle`, and the mean ln ΔK behind it."""


def mean_rate(part: Part, drive: Drive, usual: Drive, shape: Shape | None) -> MeanRate:
    """`usual` is under the model's own spectrum, for which a growth curve was drawn."""

    def along(crack_mm: Array) -> tuple[Array, Array]:
        log_rate, log_k = drive.along(part, crack_mm)
        if isinstance(law := drive.law, GrowthCurve):
            scaling = _log_scaling(law, part, crack_mm, drive, usual)
            log_rate = law.log_rate_at(np.log(crack_mm)) + scaling
        return log_rate + (shape.offset(np.log(crack_mm)) if shape else 0), log_k

    return along


def rate_of(growth: Growth, pivot: float) -> MeanRate:
    """Read back from its table, which is far quicker than working it out again."""
    places, log_rate, lever = growth.curve[:, :3].T.copy()

    def along(crack_mm: Array) -> tuple[Array, Array]:
        wanted = np.log(crack_mm) - growth.log_critical
        return np.interp(wanted, places, log_rate), np.interp(wanted, places, lever) + pivot

    return along


def faster_of(one: MeanRate, other: MeanRate) -> MeanRate:
    def along(crack_mm: Array) -> tuple[Array, Array]:
        (own, own_k), (others, others_k) = one(crack_mm), other(crack_mm)
        return np.maximum(own, others), np.where(own > others, own_k, others_k)

    return along


def tabulate(
    part: Part,
    drive: Drive,
    rate: MeanRate,
    shape: Shape | None,
    scatter: Scatter,
    critical_mm: float,
    pivot: float,
) -> Growth:
    """`rate` gives the mean curve, and `drive` what varies about it with the shape or the cycle."""
    law, spectrum, log_critical = drive.law, drive.spectrum, math.log(critical_mm)

    def mixed(places: Array) -> Array:
        log_rate, log_k = rate(critical_mm * np.exp(places))
        return np.array([places, log_rate, log_k - pivot])

    knots = (each.crack_mm for each in (shape, law) if isinstance(each, Shape | GrowthCurve))
    given_mm = [mm for mm in chain(part.knots_mm, *knots) if mm > 0]
    first_places = _with_grid(np.log(given_mm) - log_critical)
    places, log_rate, lever = refined(mixed, first_places, TOLERANCE)
    doubt = shape.doubt(log_critical + places) if shape else 0 * places
    if isinstance(part, PartThrough) and part.flaw_aspect_sd and not isinstance(law, GrowthCurve):
        shallow, deep = (drive.along(each, critical_mm * np.exp(places))[0] for each in part.others)
        doubt = np.hypot(doubt, (abs(deep - shallow) / 2).clip(max=1.5))
    curve, cycle_variance = np.array([places, log_rate, lever, doubt]), 0.0
    if spectrum.shuffled:  # it changes little along the crack, so one value serves
        tip = part.tips(critical_mm * np.exp(GRID[[len(GRID) * 3 // 4]]))[0]
        rates = drive.cycles(tip.k_per_mpa, law.threshold_share(tip.size_mm))[1][:, 0]
        cycle_variance = float(spectrum.share @ (rates / (spectrum.share @ rates) - 1) ** 2)
    patches = scatter if isinstance(scatter, ScatterAlongCrack) else ScatterAlongCrack(sd=0.0)
    additive = scatter.sd_mm**2 / scatter.cycles if isinstance(scatter, AdditiveScatter) else 0.0
    slopes = np.diff(curve[1:], append=curve[1:, -1:]) / np.diff(places, append=1)
    panels = cuts(places, places - log_rate + SLOPES * lever)
    return Growth(
        log_critical=log_critical,
        curve=np.column_stack([*curve, *slopes]),
        grid_rows=places.searchsorted(GRID).astype(np.uintp),
        cuts=np.append(log_critical + panels, np.inf),
        scatter_sd=patches.sd if patches.sd > 1e-9 else 0.0,
        scatter_length=patches.correlation_length,
        cycle_variance=cycle_variance,
        additive_variance=additive,
        ends=np.empty((2, 0)),
        hazard_at_rest=np.empty((2, 0)),
    )


def _log_scaling(
    law: GrowthCurve, part: Part, crack_mm: Array, drive: Drive, usual: Drive
) -> Array | float:
    """ln of a growth curve's rate under another spectrum, over that under its own."""
    if drive.spectrum is usual.spectrum:
        return 0.0
    scalings = [
        Drive(each, drive.spectrum).along(part, crack_mm)[0]
        - Drive(each, usual.spectrum).along(part, crack_mm)[0]
        for each in law.scaling_laws()
    ]
    return np.max(scalings, axis=0)


def _with_grid(places: Array) -> Array:
    """A user's own points join the grid, or a narrow bump could lie unseen within one cell."""
    return np.union1d(GRID, places[(places > -DEPTH) & (places < -1e-9)].round(10))
