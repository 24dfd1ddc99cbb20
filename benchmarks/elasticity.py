"""Beta for cracks at a hole, by finite elements that share nothing with the handbook formulas.

A polar mesh of nine-node elements is slit from the hole to the edge. Forces then hold the slit shut
beyond the tip, and K² = E · dU/da. A pin is rigid and frictionless, and fits the hole exactly;
or else it is replaced by a cosine pressure.
"""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import nnls
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu

from benchmarks.tables import table
from striation.mechanics.geometry.holes import LUG_SHARES, LUG_WIDTHS, Hole, Lug

POISSON, HALF_LENGTH = 0.3, 1.5  # the length is in widths


def solve(
    width: float,
    cracks: int = 1,
    lug: bool = False,
    rings: int = 64,
    *,
    cosine: bool = False,
    offset: float = 0,
    height: float | None = None,
    transfer: float = 0,
) -> tuple[np.ndarray, np.ndarray]:
    """Crack lengths and their betas, for a hole of unit diameter. A lug has a round head.

    A hole with one crack may be offset toward the edge that the crack runs to. A fastener takes
    the share `transfer` of the strip's load, as a cosine pressure.
    """
    far = height / 2 if height else HALF_LENGTH * width
    nodes = _mesh(width, offset, far, lug, rings)
    opposite = 2 * rings  # the column of nodes that faces the slit
    number = np.arange(nodes[..., 0].size).reshape(nodes.shape[:2])
    if cracks == 2:  # half of the plate, held on its line of symmetry
        quarter = opposite // 2
        halves = [number[:, : quarter + 1], number[:, -quarter - 1 :]]
        held = [*(2 * halves[0][:, -1]), *(2 * halves[1][:, 0])]
        held += [2 * halves[0][0, -1] + 1, 2 * halves[1][0, 0] + 1]
    else:
        halves = [number]
        held = [2 * number[0, opposite], 2 * number[0, opposite] + 1, 2 * number[-1, opposite] + 1]
    points = nodes.reshape(-1, 2)

    # Each load case is a column: the remote stress, the pairs across the slit, then the pin.
    bore = number[0] if lug and not cosine else number[0, :0]
    loads = np.zeros((len(points), 2, 1 + len(number) + len(bore)))
    for edge in (half[-1] for half in halves):
        for trio in (edge[start : start + 3] for start in range(0, len(edge) - 1, 2)):
            if np.allclose(abs(points[trio, 1]), far):
                x, y = points[trio].T
                stress = _end_stress(x + offset, y, width, offset, transfer)
                force = np.ptp(x) * np.sign(y) * stress
                loads[trio, 1, 0] += force * np.array([1, 4, 1]) / 6 / (width if lug else 1)
    if cosine or transfer:
        force = 1 if lug else transfer * width
        loads[number[0], :, 0] += force * _bearing(points[number[0]])
    pairs = 1 + np.arange(len(number))
    loads[number[:, 0], 1, pairs], loads[number[:, -1], 1, pairs] = 1, -1
    slides = np.zeros((len(points), 2, len(number)))
    slides[number[:, 0], 0, pairs - 1], slides[number[:, -1], 0, pairs - 1] = 1, -1
    pins = 1 + len(number) + np.arange(len(bore))
    loads[bore, :, pins] = 2 * points[bore]
    loads = np.dstack([loads, slides]).reshape(points.size, -1)

    used = np.concatenate([half.ravel() for half in halves])
    free = np.setdiff1d([2 * used, 2 * used + 1], held)
    stiffness = sum(_stiffness(points, half) for half in halves)[free][:, free]
    compliance = loads[free].T @ splu(stiffness.tocsc(), "MMD_AT_PLUS_A").solve(loads[free])
    # The forces that the supports must not be left to carry.
    balance = np.zeros((3, loads.shape[1]))
    balance[0, 0] = 1
    if lug:
        balance[1:] = loads[0::2].sum(axis=0), loads[1::2].sum(axis=0)
    if cracks == 2:
        balance[1] = loads.reshape(-1, 2, loads.shape[1])[halves[0].ravel(), 1].sum(axis=0)

    tips = np.arange(2, 2 * rings - 1, 2)
    shut = [np.r_[pairs[tip:], pairs[tip:] + len(number) + len(bore)] for tip in tips]
    energy = [_energy(compliance, balance, ties, np.r_[0, pins]) for ties in shut]
    lengths = nodes[tips, 0, 0] - 0.5
    return (lengths[1:] + lengths[:-1]) / 2, np.sqrt(
        2 * np.diff(energy) / np.diff(lengths**2) / np.pi
    )


def misfit(part: Hole | Lug, rings: int) -> tuple[np.ndarray, np.ndarray]:
    """The cracked shares that the mesh resolves, and the part's beta over the mesh's."""
    if isinstance(part, Lug):
        lengths, betas = solve(part.width_mm, 1, True, rings, cosine=part.pin != "fitted")
    else:
        load = {"offset": part.width_mm / 2 - part.edge_mm, "transfer": part.load_transfer}
        lengths, betas = solve(part.width_mm, part.cracks, False, rings, **load)
    shares = lengths / part.severed_mm
    kept = (shares > 0.03) & (shares < 0.91)
    return shares[kept], (part.beta(lengths) / betas)[kept]


def lug_factors(pin: str) -> np.ndarray:
    """The source of `LUG_FACTORS`."""
    rows = []
    for width in LUG_WIDTHS:
        lengths, betas = solve(width, lug=True, cosine=pin == "loose")
        hole = Hole(width_mm=width, diameter_mm=1, cracks=1)
        shares, factors = lengths / hole.severed_mm, width * betas / hole.beta(lengths)
        row = CubicSpline(shares, factors)(LUG_SHARES)
        # The first few elements are too coarse for so short a crack, so extrapolate to none.
        short = (shares > 0.03) & (shares < 0.12)
        row[0] = np.polyfit(shares[short], factors[short], 2)[-1]
        rows.append(row)
    return np.round(rows, 3)


def report() -> str:
    rows = []
    for width in (1.6, 2.2, 3.5, 5):  # between the rows of the lug's table
        size = {"width_mm": width, "diameter_mm": 1}
        parts = (
            Hole(**size, cracks=1),
            Hole(**size, cracks=2),
            Lug(**size),
            Lug(**size, pin="fitted"),
        )
        errors = [100 * (misfit(part, 48)[1] - 1) for part in parts]
        rows.append((width, *(f"{each.min():+.1f} to {each.max():+.1f} %" for each in errors)))
    return table(
        ("Width / diameter", "`hole`, one crack", "`hole`, two cracks", "`lug`", "`lug`, fitted"),
        rows,
    )


def _energy(compliance, balance, ties, pushes) -> float:
    """The least energy in equilibrium. Ties act either way, but a pin can only push."""
    stiff = compliance + 1e7 * balance[1:].T @ balance[1:]
    shared = stiff[np.ix_(ties, pushes)]
    left = stiff[np.ix_(pushes, pushes)] - shared.T @ np.linalg.solve(
        stiff[np.ix_(ties, ties)], shared
    )
    if len(pushes) == 1:
        return left[0, 0] / 2
    root = np.linalg.cholesky(left + 1e-7 * np.eye(len(left))).T
    return nnls(root[:, 1:], -root[:, 0], maxiter=10_000)[1] ** 2 / 2


def _end_stress(x: np.ndarray, y: np.ndarray, width: float, offset: float, transfer: float):
    """At x from the strip's centre line. The upper end carries only what bypasses the fastener.

    The load of an offset fastener has a moment, and each end takes half of it.
    """
    bending = 6 * transfer * offset * x / width**2
    return np.where(y > 0, 1 - transfer - bending, 1 + bending)


def _bearing(bore: np.ndarray) -> np.ndarray:
    """Nodal forces of a cosine pressure on the upper half of the bore. They add up to one."""
    arcs = np.diff(np.unwrap(np.arctan2(bore[::2, 1], bore[::2, 0])))
    simpson = np.insert(np.convolve(arcs, [1, 1]), range(1, len(arcs) + 1), 4 * arcs)
    forces = bore * (simpson * bore[:, 1].clip(0))[:, None]
    return forces / forces[:, 1].sum()


def _mesh(width: float, offset: float, far: float, lug: bool, rings: int) -> np.ndarray:
    """Nodes by ring and spoke. `far` is the distance to the loaded end."""
    half, long = width / 2, 3 * rings // 8
    right, left = (
        np.append(
            corner * np.linspace(0, 1, long + 1)[:-1] ** 2,
            np.linspace(corner, np.pi / 2, rings // 2 - long + 1),
        )
        for corner in np.arctan2(far, [half - offset, half + offset])
    )
    ends = np.append(right[:-1], np.pi - left[::-1])
    ends = np.append(ends[:-1], 2 * np.pi - ends[::-1])
    rays = np.stack([np.cos(ends), np.sin(ends)], axis=1)
    sides = half - offset * np.sign(rays[:, 0])
    reach = 1 / np.maximum(abs(rays[:, 0]) / sides, abs(rays[:, 1]) / far)
    if lug:
        reach[ends < np.pi] = half
    angles = _with_middles(ends)
    inner = np.stack([np.cos(angles), np.sin(angles)], axis=1) / 2
    outer = _with_middles(reach[:, None] * rays)
    depth = _with_middles(np.linspace(0, 1, rings + 1) ** 1.5)[:, None, None]
    return inner + depth * (outer - inner)


def _with_middles(values: np.ndarray) -> np.ndarray:
    return np.insert(values, range(1, len(values)), (values[1:] + values[:-1]) / 2, axis=0)


def _stiffness(points: np.ndarray, number: np.ndarray):
    """In plane stress, with E = 1."""
    elements = np.lib.stride_tricks.sliding_window_view(number, (3, 3))[::2, ::2].reshape(-1, 9)
    x, weights = np.polynomial.legendre.leggauss(3)
    shape = np.stack([x * (x - 1) / 2, 1 - x * x, x * (x + 1) / 2], axis=1)
    slope = np.stack([x - 0.5, -2 * x, x + 0.5], axis=1)
    local = np.stack([np.kron(slope, shape), np.kron(shape, slope)], axis=1)
    jacobian = local @ points[elements][:, None]
    dx, dy = np.moveaxis(np.linalg.solve(jacobian, local), 2, 0)
    strain = np.zeros((*dx.shape[:2], 3, 18))
    strain[..., 0, 0::2] = strain[..., 2, 1::2] = dx
    strain[..., 1, 1::2] = strain[..., 2, 0::2] = dy
    hooke = np.array([[1, POISSON, 0], [POISSON, 1, 0], [0, 0, (1 - POISSON) / 2]])
    volume = np.kron(weights, weights) * np.linalg.det(jacobian) / (1 - POISSON**2)
    blocks = (volume[..., None, None] * (strain.mT @ hooke @ strain)).sum(axis=1)
    rows = (2 * elements[..., None] + [0, 1]).reshape(-1, 18)
    places = rows.repeat(18, axis=1).ravel(), np.tile(rows, 18).ravel()
    return coo_array((blocks.ravel(), places), (points.size, points.size)).tocsr()
