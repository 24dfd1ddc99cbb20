"""Seeded random combinations of geometry, law, loading, failure and reported loads.

Sizes and stresses are drawn first. Thresholds and strengths are then set near the first crack's K,
so that they matter, and C is set so that a life is short enough to fly.
"""

import copy
import random
from dataclasses import dataclass
from math import inf, log10

from tests.reference.flying import End, highest_mpa, one_period
from tests.reference.handbook import curve_scaling, k_at_both_ends, ligament_mm, net_section

THROUGH = "infinite_plate", "center_crack", "edge_crack", "hole", "compact_tension", "beta_table"
PART_THROUGH = "surface_crack", "corner_crack", "lug_corner_crack"
# At its first rate, a crack would double in this many cycles, or passes if those take longer.
DOUBLING_CYCLES, DOUBLING_PASSES = 2500, 300


@dataclass
class Combination:
    model: dict
    start_mm: float
    load: dict | None = None
    """As it is reported."""
    flown: dict | None = None
    """The loading that the part really sees."""
    peak_factor: float = 1.0
    """Of the model's `peak_stress`, under that loading."""

    @property
    def errs_short(self):
        """Whether the product is meant to give a shorter life than the reference. A lug takes the
        higher of two Ks, of which the reference has one. Under reported loads a crack keeps the
        shape that the model's loads give it, and its faster end drives it."""
        kind = self.model["geometry"]["kind"]
        return kind == "lug_corner_crack" or (kind in PART_THROUGH and self.load is not None)

    def twin(self):
        """The model that has those loads itself."""
        model = copy.deepcopy(self.model) | {"loading": self.flown or self.model["loading"]}
        if gumbel := model["failure"].get("peak_stress"):
            gumbel["location_mpa"] *= self.peak_factor
            gumbel["scale_mpa"] *= self.peak_factor
        if (law := model["law"])["kind"] == "growth_curve":
            faster = curve_scaling(
                law, one_period(model["loading"]), one_period(self.model["loading"])
            )
            law["cycles"] = [each / faster for each in law["cycles"]]
        return model


def combination(seed):
    rng = random.Random(seed)
    (geometry, start_mm), loading = _geometry(rng), _loading(rng)
    ks = k_at_both_ends(geometry, start_mm, geometry.get("flaw_depth_mm", inf))
    model = {
        "geometry": geometry,
        "loading": loading,
        "law": _law(rng, loading, ks, start_mm),
        "failure": _failure(rng, geometry, highest_mpa(loading), max(ks), start_mm),
        "scatter": {"kind": "none"},
        "model_error_sd": 0,
    }
    drawn = Combination(model, start_mm)
    if rng.random() < 0.5:
        _report(rng, drawn)
    is_plain = geometry["kind"] in THROUGH and "retardation" not in loading
    if is_plain and rng.random() < 0.15:
        model["law"] = _growth_curve(rng, start_mm)
    else:
        _set_the_pace(model["law"], drawn.twin()["loading"], geometry, start_mm)
    return drawn


def _geometry(rng):
    kind, width = rng.choice(THROUGH + PART_THROUGH), rng.uniform(40, 150)
    geometry = {"kind": kind, "width_mm": width}
    if kind == "infinite_plate":
        geometry = {"kind": kind}
    if kind == "beta_table":
        points = [{"crack_mm": mm, "beta": rng.uniform(0.8, 2)} for mm in (0, width)]
        geometry = {"kind": kind, "points": points}
    if kind in ("hole", "corner_crack"):
        geometry |= {"diameter_mm": width / rng.uniform(2, 10), "cracks": rng.choice((1, 2))}
    if kind == "lug_corner_crack":
        geometry["diameter_mm"] = width / rng.uniform(1.5, 6)
    start_mm = 0.25 * width if kind == "compact_tension" else 10 ** rng.uniform(-1, 0.3)
    if kind in PART_THROUGH:
        depth_mm = start_mm * rng.choice((1, rng.uniform(0.25, 1.8)))
        geometry |= {"flaw_length_mm": start_mm, "flaw_depth_mm": depth_mm, "flaw_aspect_sd": 0}
        geometry["thickness_mm"] = depth_mm + rng.uniform(1, 12)
    return geometry, start_mm


def _loading(rng):
    peak, ratio = rng.uniform(60, 160), rng.choice((0, 0.1, 0.5, rng.uniform(-1, 0.7)))
    match rng.choice(("constant", "constant", "fuselage", "blocks", "sequence", "sequence")):
        case "constant":
            return {"kind": "constant", **_cycle(peak, ratio)}
        case "fuselage":
            skin = {"radius_mm": 2000, "thickness_mm": 1}
            return {"kind": "fuselage", "pressure_mpa": peak / 2000, **skin}
        case "blocks":
            blocks = [
                _cycle(peak * rng.uniform(0.5, 0.95), rng.uniform(-0.5, 0.7)) | {"count": count}
                for count in rng.sample(range(1, 10), rng.randint(1, 3))
            ]
            return {"kind": "blocks", "blocks": [_cycle(peak, ratio) | {"count": 1}, *blocks]}
    stresses = [peak * min(ratio, 0.1), peak]
    for _ in range(rng.randint(1, 6)):
        cycle = [peak * rng.uniform(0.1, 0.4), peak * rng.uniform(0.5, 0.95)]
        stresses += cycle * rng.choice((1, 1, 6))
    loading = {"kind": "sequence", "stress_mpa": stresses}
    if rng.random() < 0.6:
        loading["retardation"] = {
            "yield_mpa": rng.uniform(250, 500),
            "shut_off_ratio": rng.uniform(2, 3),
            "threshold_mpa_sqrt_m": rng.choice((0, 2)),
            "constraint": rng.uniform(1, 4),
        }
    return loading


def _cycle(peak, ratio):
    return {"stress_range_mpa": peak * (1 - ratio), "stress_ratio": ratio}


def _law(rng, loading, ks, start_mm):
    m, peak_k = rng.uniform(2.2, 4.2), highest_mpa(loading) * max(ks)
    sd = rng.choice((0, 0, 0.08)) if "retardation" not in loading else 0
    power = {"log10_c": {"mean": -10, "sd": sd}, "m": {"mean": m, "sd": 0}}
    threshold = peak_k * rng.uniform(0.2, 1.1)
    lowering = {
        "intrinsic_mm": rng.choice((0, min(start_mm, 2) * rng.uniform(0.1, 2))),
        "threshold_sd": rng.choice((0, rng.uniform(0.05, 0.2))),
    }
    match rng.choice(("paris", "walker", "walker", "nasgro", "table")):
        case "paris":
            return {"kind": "paris", **power}
        case "walker":
            gammas = {"gamma": rng.uniform(0.3, 0.9), "gamma_negative": rng.uniform(0, 0.3)}
            return {"kind": "walker", **power, **gammas, **lowering, "threshold": threshold}
        case "nasgro":
            bends = {"p": rng.uniform(0.25, 1), "q": rng.uniform(0, 1), "c_th": rng.uniform(0, 2)}
            limits = {"threshold": threshold, "k_crit": peak_k * rng.uniform(3, 10)}
            return {"kind": "nasgro", **power, **bends, **lowering, **limits, "alpha": 2}
    curves = [
        {"stress_ratio": 0, "delta_k": [threshold, 10 * threshold]},
        {"stress_ratio": 0.5, "delta_k": [0.7 * threshold, rng.uniform(6, 8) * threshold]},
    ]
    table = {"rate": [1e-9, 10 ** (m - 9)], "curves": curves, "arrests": rng.random() < 0.7}
    return {"kind": "table", **table, **lowering, "log_rate_sd": 2.3 * sd, "slope_sd": 0}


def _growth_curve(rng, start_mm):
    """Of two points, between which a curve grows exponentially."""
    points = {"crack_mm": [start_mm / 100, start_mm * 3], "cycles": [0, rng.uniform(8e3, 2e4)]}
    return {
        "kind": "growth_curve",
        **points,
        "m": rng.uniform(2, 4),
        "log_rate_sd": 0,
        "slope_sd": 0,
    }


def _failure(rng, geometry, peak_mpa, k_per_mpa, start_mm):
    last_mm = min(0.75 * ligament_mm(geometry), start_mm * rng.uniform(4, 40))
    failure, breaks = {"crack_mm": last_mm}, rng.choice(("no", "fracture", "fracture", "both"))
    if breaks == "no":
        return failure
    toughness = peak_mpa * k_per_mpa * rng.uniform(2.2, 4)
    failure["toughness_mpa_sqrt_m"] = toughness
    if geometry["kind"] != "beta_table" and rng.random() < 0.3:
        del failure["crack_mm"]
    if breaks == "both" and geometry["kind"] != "beta_table":
        section = net_section(geometry, start_mm, geometry.get("flaw_depth_mm", inf))
        failure["yield_mpa"] = peak_mpa / section * rng.uniform(1.6, 2.6)
    if rng.random() < 0.4:
        failure["toughness_sd_mpa_sqrt_m"] = toughness * rng.uniform(0.03, 0.1)
    if rng.random() < 0.2:
        failure["limit_stress_mpa"] = peak_mpa * rng.uniform(1, 1.5)
    if rng.random() < 0.5:
        location, scale = peak_mpa * rng.uniform(0.8, 1.1), peak_mpa * rng.uniform(0.02, 0.07)
        failure["peak_stress"] = {"kind": "gumbel", "location_mpa": location, "scale_mpa": scale}
    return failure


def _report(rng, drawn):
    """Loads above the model's: all of them scaled, or a rare high peak among them."""
    loading, factor = drawn.model["loading"], rng.uniform(1.03, 1.4)
    if loading["kind"] == "sequence":
        stresses = [factor * each for each in loading["stress_mpa"]]
        drawn.load = {"stress_range_mpa": max(stresses) - min(stresses)}
        drawn.flown, drawn.peak_factor = loading | {"stress_mpa": stresses}, factor
        return
    cycles = [cycle for unit in one_period(loading) for cycle in unit]
    if "peak_stress" in drawn.model["failure"] or rng.random() < 0.5:
        cycles, drawn.peak_factor = [(factor * high, factor * low) for high, low in cycles], factor
    else:
        highest, lowest = max(high for high, _ in cycles), min(low for _, low in cycles)
        cycles = [(factor * highest, lowest), *cycles * rng.randint(1, 1 + 20 // len(cycles))]
    blocks = [
        _cycle(high, low / high) | {"count": cycles.count((high, low))}
        for high, low in dict.fromkeys(cycles)
    ]
    drawn.load, drawn.flown = {"blocks": blocks}, {"kind": "blocks", "blocks": blocks}


def _set_the_pace(law, loading, geometry, start_mm):
    sizes = start_mm, geometry.get("flaw_depth_mm", inf)
    period, grown = one_period(loading), 0
    cycles = [cycle for unit in period for cycle in unit]
    for size, k in zip(sizes, k_at_both_ends(geometry, *sizes), strict=True):
        if size < inf:
            end = End(size)
            for peak, valley in cycles:
                end.grow(law, loading.get("retardation"), k * peak, k * valley)
            grown = max(grown, end.size / size - 1)
    if not 0 < grown < inf:
        return
    factor = 1 / grown / max(DOUBLING_CYCLES / len(cycles), DOUBLING_PASSES)
    if law["kind"] == "table":
        law["rate"] = [factor * each for each in law["rate"]]
    else:
        law["log10_c"]["mean"] += log10(factor)
