"""K at loaded and offset holes, against the handbook and against finite elements."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from benchmarks.elasticity import misfit
from benchmarks.tables import table
from striation.mechanics.geometry.corners import CornerCrack
from striation.mechanics.geometry.holes import Hole
from striation.mechanics.geometry.part_through import DEEP, SURFACE
from tests.reference.handbook import handbook_fastener

# The width and the edge distance, in diameters.
STRIPS = ((4, 2), (6, 3), (12, 6), (4, 1.5), (8, 2), (20, 2), (8, 6))
TRANSFERS = (0.1, 0.3, 1)
# The handbook takes the K of each end 10° along the front from it.
HANDBOOK_ANGLES = {SURFACE: math.radians(10), DEEP: math.radians(80)}


def holes(width: float, edge: float, transfers: tuple[float, ...] = TRANSFERS) -> Iterator[dict]:
    for transfer in transfers:
        sizes = {"width_mm": width, "diameter_mm": 1, "edge_distance_mm": edge}
        yield sizes | {"load_transfer": transfer, "cracks": 1}


def through_over_handbook(hole: dict) -> list[float]:
    part = Hole(**hole)
    lengths = np.geomspace(0.001, 0.9, 20) * part.severed_mm
    return [part.k_per_mpa(c) / handbook_fastener(hole, c) for c in lengths]


def corner_over_handbook(hole: dict, end: float, aspects: tuple[float, ...]) -> Iterator[float]:
    """For holes of 1 to 4 thicknesses across, and cracks up to 0.8 of the thickness deep."""
    for thickness, share, aspect in product((0.25, 0.5, 1), (0.05, 0.2, 0.5, 0.8), aspects):
        depth = share * thickness
        given = hole | {"thickness_mm": thickness}
        part = CornerCrack(**given, flaw_depth_mm=0.01, flaw_length_mm=0.01)
        if (length := depth / aspect) < 0.9 * part.severed_mm:
            known = handbook_fastener(given, length, depth, HANDBOOK_ANGLES[end])
            yield float(part.front(np.array(depth), np.array(length), end) / known)


def _span(ratios: list[float]) -> str:
    return f"{100 * (min(ratios) - 1):+.0f} to {100 * (max(ratios) - 1):+.0f} %"


def report() -> str:
    rows = []
    for width, edge in STRIPS:
        every = list(holes(width, edge))
        meshed = [Hole(**each) for each in holes(width, edge, (0, 0.3, 1))]
        columns = [
            *(misfit(part, 48)[1] for part in meshed),
            [ratio for each in every for ratio in through_over_handbook(each)],
            *(
                [ratio for x in every for ratio in corner_over_handbook(x, end, (0.5, 1, 1.5, 2))]
                for end in (SURFACE, DEEP)
            ),
        ]
        rows.append((f"{width}, {edge}", *map(_span, columns)))
    elements = ("Over finite elements: open", "0.3 transferred", "All transferred")
    handbook = ("Over the handbook: through", "Corner, surface", "Corner, bore")
    return table(("Width, edge distance", *elements, *handbook), rows)
