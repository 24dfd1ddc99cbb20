"""The alternating method against handbooks and a meshed crack, its convergence, and its speed."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks import elasticity
from benchmarks.tables import table
from striation import FieldError
from striation.mechanics.feam.alternation import Solver
from striation.mechanics.feam.table import lengths, solve
from striation.mechanics.geometry import CenterCrack, EdgeCrack, Feam, Lug

# Misfits are FEAM's beta over the reference's, less one.
Misfit = Callable[[], np.ndarray]


def feam(kind: str, width_mm: float, **sizes: float) -> Feam:
    return Feam(part={"kind": kind, "width_mm": width_mm, **sizes})


def against_secant() -> np.ndarray:
    a = np.linspace(0.1, 35, 50)
    return feam("plate_with_center_crack", 100).beta(a) / CenterCrack(width_mm=100).beta(a) - 1


def against_tada(longest: float) -> np.ndarray:
    a = np.linspace(10, longest, 50)
    return feam("plate_with_edge_crack", 100).beta(a) / EdgeCrack(width_mm=100).beta(a) - 1


def against_quartic(shortest: float, longest: float) -> np.ndarray:
    a = np.geomspace(shortest, longest, 50)
    fit = np.polyval((0.9196, 0.6420, 0.3415, 0.7548, 0.7071), 1 / (1 + a))
    return feam("plate_with_hole", 2000, hole_diameter_mm=2).beta(a) / fit - 1


def against_slit(geometry: Feam, rings: int, **case) -> np.ndarray:
    """Over the lengths that the reference's mesh resolves."""
    a, betas = elasticity.solve(geometry.part.width_mm, rings=rings, **case)
    kept = (a > 0.03 * geometry.severed_mm) & (a < 0.9 * geometry.severed_mm)
    return geometry.beta(a[kept]) / betas[kept] - 1


def against_meshed_lug(width: float, rings: int = 64) -> np.ndarray:
    lug = feam("lug", width, hole_diameter_mm=1, height_mm=2 * width)
    return against_slit(lug, rings, lug=True, cosine=True)


def against_lug(width: float, pin: str) -> np.ndarray:
    a, table = (
        np.linspace(0.01, 0.9, 50) * (width - 1) / 2,
        Lug(width_mm=width, diameter_mm=1, pin=pin),
    )
    return feam("lug", width, hole_diameter_mm=1).beta(a) / table.beta(a) - 1


def against_meshed_hole(
    width: float, height: float, offset: float = 0, cracks: int = 1, rings: int = 64
) -> np.ndarray:
    sizes = {"height_mm": height, "hole_offset_mm": offset, "cracks": cracks}
    plate = feam("plate_with_hole", width, hole_diameter_mm=1, **sizes)
    return against_slit(plate, rings, cracks=cracks, offset=offset, height=height)


def accuracy() -> str:
    hole, meshed = against_meshed_hole, "Meshed crack"
    cases: list[tuple[str, str, Misfit]] = [
        ("Centre crack, 2a/W to 0.7", "Secant", against_secant),
        ("Edge crack, a/W 0.1 to 0.5", "Tada", partial(against_tada, 50)),
        ("Edge crack, a/W 0.1 to 0.95", "Tada", partial(against_tada, 95)),
        ("Hole, W/D 1000, a/r 0.1 to 4", "Quartic", partial(against_quartic, 0.1, 4)),
        ("Hole, W/D 1000, a/r 0.002 to 50", "Quartic", partial(against_quartic, 0.002, 50)),
        ("Hole, W/D 6, offset +1.5 D", meshed, partial(hole, 6, 18, 1.5)),
        ("Hole, W/D 6, offset −2 D", meshed, partial(hole, 6, 18, -2)),
        ("Hole, W/D 6, height W / 2", meshed, partial(hole, 6, 3)),
        ("Hole, W/D 3, two cracks", meshed, partial(hole, 3, 9, cracks=2)),
        *((f"Lug, W/D {w}", meshed, partial(against_meshed_lug, w)) for w in (1.5, 2, 4)),
        *(
            (f"Lug, W/D {w}", f"The `lug` geometry, {pin} pin", partial(against_lug, w, pin))
            for pin in ("loose", "fitted")
            for w in (1.5, 2)
        ),
    ]
    rows = [(case, source, _span(misfit())) for case, source, misfit in cases]
    return table(("Case", "Reference", "FEAM less the reference"), rows)


PARTS = {
    "Centre crack": feam("plate_with_center_crack", 100).part,
    "Edge crack": feam("plate_with_edge_crack", 100).part,
    "The coupon": feam("plate_with_hole", 31.75, height_mm=120, hole_diameter_mm=4.76).part,
    "Two cracks, offset": feam(
        "plate_with_hole", 40, hole_diameter_mm=8, hole_offset_mm=6, cracks=2
    ).part,
    "Hole, W/D 1000": feam("plate_with_hole", 2000, hole_diameter_mm=2).part,
    "Lug, W/D 2": feam("lug", 40, hole_diameter_mm=20).part,
}


def betas(part, a: np.ndarray, fineness: float) -> np.ndarray:
    solver = Solver(part, *lengths(part)[[0, -1]], fineness)
    return np.array([solver.beta(each) for each in a])


def convergence() -> str:
    rows = []
    for name, part in PARTS.items():
        a = np.quantile(lengths(part), np.linspace(0, 1, 5))
        *coarser, finest = (betas(part, a, each) for each in (0.5, 1, 2, 3))
        rows.append((name, *(f"{100 * abs(each / finest - 1).max():.3f} %" for each in coarser)))
    return table(("Part", "Elements twice the size", "As shipped", "Half the size"), rows)


def random_part(rng: np.random.Generator):
    """Drawn from all that is accepted, out to the limits."""
    kinds = ("plate_with_center_crack", "plate_with_edge_crack", "lug", *["plate_with_hole"] * 3)
    while True:
        kind, width = str(rng.choice(kinds)), 10 ** rng.uniform(1, 4)
        sizes = {"height_mm": width * 10 ** rng.uniform(-1.4, 1)}
        if "crack" not in kind:
            sizes["hole_diameter_mm"] = width / 10 ** (5 * rng.uniform() ** 3)
        if kind == "plate_with_hole":
            room = (width - sizes["hole_diameter_mm"]) / 2
            offset = room * np.sin(rng.uniform(-np.pi, np.pi) / 2)
            sizes |= {"hole_offset_mm": offset, "cracks": int(rng.integers(1, 3))}
        try:
            return feam(kind, width, **sizes).part
        except ValueError:
            continue


def table_error(part, rng: np.random.Generator) -> float:
    """The worst of the table, between its points, against a finer solution."""
    knots = lengths(part)
    a = rng.uniform(knots[:-1], knots[1:])[np.linspace(0, len(knots) - 2, 6, dtype=int)]
    return abs(solve(part).at(a) / betas(part, a, 1.5) - 1).max()


def at_random() -> str:
    rng, errors, refused = np.random.default_rng(0), [], 0
    for _ in range(20):
        try:
            errors.append(table_error(random_part(rng), rng))
        except FieldError:
            refused += 1
    figures = (f"{100 * each:.2f} %" for each in (np.median(errors), max(errors)))
    return table(("Parts", "Not solved", "Median", "Worst"), [(20, refused, *figures)])


def timing() -> str:
    rows = []
    for name, part in PARTS.items():
        a, began = lengths(part), time.perf_counter()
        solver = Solver(part, a[0], a[-1])
        for each in a:
            solver.beta(each)
        seconds, steps = f"{time.perf_counter() - began:.1f} s", solver.alternations / len(a)
        rows.append((name, f"{solver.body.unknowns:,}", len(a), f"{steps:.0f}", seconds))
    return table(("Part", "Unknowns", "Points", "Alternations a point", "The table"), rows)


def _span(misfit: np.ndarray) -> str:
    return f"{100 * misfit.min():+.2f} to {100 * misfit.max():+.2f} %"
