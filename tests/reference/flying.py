"""A part flown cycle by cycle, as the manual describes it. It shares no code with the product.

It reads the same documents, as dicts. Lengths are in mm, and K in MPa√m.
"""

from dataclasses import dataclass
from itertools import groupby
from math import exp, inf, pi, sqrt

import numpy as np
from scipy import stats

from tests.reference.handbook import growth_mm, k_at_both_ends, ligament_mm, net_section


def one_period(loading):
    """A list for each unit of `cycle`, of its (peak, valley) cycles."""
    match loading["kind"]:
        case "constant":
            return [[_cycle(loading)]]
        case "fuselage":
            hoop = loading["pressure_mpa"] * loading["radius_mm"] / loading["thickness_mm"]
            return [[(hoop, 0)]]
        case "blocks":
            return [[_cycle(each)] for each in loading["blocks"] for _ in range(each["count"])]
        case "sequence":
            return [rainflow(loading["stress_mpa"])]


def _cycle(given):
    peak = given["stress_range_mpa"] / (1 - given["stress_ratio"])
    return peak, peak - given["stress_range_mpa"]


def rainflow(stresses):
    """The cycles of a repeating history, in the order of their peaks from the highest."""
    top = stresses.index(max(stresses))
    closed = [stress for stress, _ in groupby(stresses[top:] + stresses[: top + 1])]
    turns = [
        (stress, place)
        for place, stress in enumerate(closed)
        if place in (0, len(closed) - 1)
        or (stress - closed[place - 1]) * (stress - closed[place + 1]) > 0
    ]
    found, stack = [], []
    for turn in turns:
        stack.append(turn)
        while len(stack) > 2 and abs(turn[0] - stack[-2][0]) >= abs(stack[-2][0] - stack[-3][0]):
            (valley, _), (peak, place) = sorted(stack[-3:-1])
            found.append((place, peak, valley))
            del stack[-3:-1]
    return [(peak, valley) for _, peak, valley in sorted(found) if peak > 0]


@dataclass
class End:
    """One end of the crack's front."""

    size: float
    zone_edge: float = 0.0
    """How far the plastic zones of earlier peaks reach."""

    def grow(self, law, retardation, k_max, k_min):
        if retardation:
            closing = self._residual_k(retardation, k_max)
            k_max, k_min = k_max - closing, max(k_min - closing, min(k_min, 0))
        if k_max > max(k_min, 0):
            self.size += growth_mm(law, k_max, k_min, self.size)

    def _residual_k(self, willenborg, k_max):
        zone = 1000 * (k_max / willenborg["yield_mpa"]) ** 2 / pi / willenborg["constraint"]
        if self.size + zone >= self.zone_edge:
            self.zone_edge = self.size + zone
            return 0
        needed = k_max * sqrt((self.zone_edge - self.size) / zone)
        share = max(1 - willenborg["threshold_mpa_sqrt_m"] / k_max, 0)
        return share / (willenborg["shut_off_ratio"] - 1) * (needed - k_max)


@dataclass
class Flight:
    """At the start of each unit of `cycle`."""

    length_mm: np.ndarray
    k_per_mpa: np.ndarray
    """At whichever end is the higher."""
    net_section: np.ndarray
    ended: bool
    """Whether it reached a length that no part outlasts. Otherwise it was flown for long enough."""
    final_mm: float
    """After its last cycle. It is infinite if the law became unstable."""


def fly(model, start_mm, most_cycles):
    geometry, loading, failure = model["geometry"], model["loading"], model["failure"]
    law, period = model["law"], one_period(loading)
    surface, deep = End(start_mm), End(geometry.get("flaw_depth_mm", inf))
    thickness, rows, flown = geometry.get("thickness_mm", inf), [], 0
    last_mm = failure.get("crack_mm", 0.999 * ligament_mm(geometry))
    if law["kind"] == "growth_curve":  # it counts whole passes, and says nothing past its end
        law = law | {"cycles": [len(period[0]) * each for each in law["cycles"]]}
        last_mm = min(last_mm, law["crack_mm"][-1])
    toughest = failure.get("toughness_mpa_sqrt_m", inf)
    toughest += 6 * failure.get("toughness_sd_mpa_sqrt_m", 0)
    peak_mpa = highest_mpa(loading)
    while flown < most_cycles:
        k = max(k_at_both_ends(geometry, surface.size, deep.size))
        rows.append((surface.size, k, net_section(geometry, surface.size, deep.size)))
        for peak, valley in period[(len(rows) - 1) % len(period)]:
            ks = k_at_both_ends(geometry, surface.size, deep.size)
            surface.grow(law, loading.get("retardation"), ks[0] * peak, ks[0] * valley)
            if deep.size < thickness:
                deep.grow(law, loading.get("retardation"), ks[1] * peak, ks[1] * valley)
            flown += 1
            if surface.size >= last_mm or max(ks) * peak_mpa >= toughest:
                return Flight(*np.array(rows).T, ended=True, final_mm=surface.size)
    return Flight(*np.array(rows).T, ended=False, final_mm=surface.size)


def highest_mpa(loading):
    return max(peak for unit in one_period(loading) for peak, _ in unit)


def failed_by(flight, model, speeds=((1, 1),), since=0):
    """Cycles, and the probability of failure within each, for a part that is whole at `since`.

    `speeds` are pairs of a factor on the growth rate and its probability. A faster part meets the
    same lengths in fewer cycles.
    """
    shares, holds, peaks = _by_toughness(flight, model)
    summed = np.pad(peaks.cumsum(axis=1), ((0, 0), (1, 0)))
    holds = np.column_stack([holds, holds[:, -1] * (not flight.ended)])
    steps = np.arange(holds.shape[1])
    slowest, fastest = min(speeds)[0], max(speeds)[0]
    cycles = np.arange(since, steps[-1] / (slowest if flight.ended else fastest) + 1)
    failed = 0
    for speed, chance in speeds:
        by_step = shares @ (1 - holds - holds * np.expm1(-summed / speed))
        failed = failed + chance * np.interp(speed * cycles, steps, by_step)
    return cycles - since, (failed - failed[0]) / (1 - failed[0])


def _by_toughness(flight, model):
    """The shares of some bands of toughness. Then by band and cycle: the share that can carry the
    steady stress, and the expected number of peaks above its strength."""
    failure, band = model["failure"], 0.1
    sd = failure.get("toughness_sd_mpa_sqrt_m", 0)
    scores = np.arange(-8, 6, band) if sd else np.zeros(1)
    toughness = failure.get("toughness_mpa_sqrt_m", inf) + sd * scores[:, None]
    yield_mpa = failure.get("yield_mpa", inf)
    steady = max(highest_mpa(model["loading"]), failure.get("limit_stress_mpa", 0))
    margin = toughness - steady * np.maximum.accumulate(flight.k_per_mpa)
    holds = np.clip(0.5 + margin / (band * sd), 0, 1) if sd else margin > 0
    holds = holds * (yield_mpa * flight.net_section > steady)
    peaks = np.zeros(holds.shape)
    if gumbel := failure.get("peak_stress"):
        strength = np.minimum(toughness / flight.k_per_mpa, yield_mpa * flight.net_section)
        uncracked = yield_mpa * net_section(model["geometry"], 0, inf)
        peaks = _peaks_above(gumbel, strength) - _peaks_above(gumbel, uncracked)
    return stats.norm.pdf(scores) / stats.norm.pdf(scores).sum(), holds.astype(float), peaks


def _peaks_above(gumbel, stress):
    return np.exp(np.minimum((gumbel["location_mpa"] - stress) / gumbel["scale_mpa"], 10))


def speeds_of(law):
    """For `failed_by`, from the spread of C."""
    if not (sd := law.get("log_rate_sd") or np.log(10) * law.get("log10_c", {"sd": 0})["sd"]):
        return ((1, 1),)
    scores = np.arange(-4, 7, 0.15)
    shares = stats.norm.pdf(scores) / stats.norm.pdf(scores).sum()
    return tuple((exp(sd * score), share) for score, share in zip(scores, shares, strict=True))
