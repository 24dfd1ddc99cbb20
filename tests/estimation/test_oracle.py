"""The filter against a brute-force run of the model that docs/method.md states.

The oracle simulates a great many parts, each with its own modes, and weighs them by the readings.
It shares only the table of priors with the product. Its crack has a closed form, and its slow bias
comes from SciPy's matrix exponential.
"""

from functools import cache

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import norm

from striation.estimation import modes
from striation.estimation.filtering import predict, update
from striation.estimation.model import Gap, Measurement, SinceLook, SinceReading, reading_of
from striation.estimation.priors import PRIORS, When
from striation.estimation.reduction import reduce
from striation.estimation.switching import branch, with_faster_laws
from striation.filters.kalman import Extended, Unscented
from striation.tracking.events import InitialCrack
from striation.tracking.filtering import renewal, sources
from striation.tracking.filtering.track import Track
from striation.tracking.interval import Interval
from striation.tracking.physics import Physics
from tests.support import NO_SCATTER, model, paris, paris_length

PARTS, GAP, LIFE, SD, FAULT_PROBABILITY = 1_000_000, 2000, 30_000, 0.3, 0.3
START, START_SD, C_SD, SPIKE_RANGE, SPAN = 5.0, 0.2, 0.05, 20.0, 45.0
LASTING = PRIORS.slow_bias_life * LIFE
CYCLES = GAP * np.arange(1, 7)
NOISE = np.array([0.2, -0.1, 0.3, -0.3, 0.0, 0.1])
LOGS = {
    "sound": paris_length(CYCLES) + NOISE,
    "with a spike": paris_length(CYCLES) + NOISE + [0, 0, 1.2, 0, 0, 0],
    "stalled": paris_length(np.minimum(CYCLES, 4000)) + NOISE,
    "fast": paris_length(1.45 * CYCLES) + NOISE,
}


def column(rows, name):
    return np.array([getattr(each, name) for each in rows], float)


def choose(rng, odds, weights):
    """For each row of odds against staying: a column, or -1 to stay.

    Rare transitions are drawn more often than they happen, and the weights make up for it.
    """
    drawn = np.where(odds < 0.02, 6 * odds, odds)
    edges = drawn.cumsum(axis=1)
    chosen = (rng.random((len(odds), 1), "f4") * (1 + edges[:, -1:]) >= edges).sum(axis=1)
    moved = np.flatnonzero(chosen < odds.shape[1])
    weights *= (1 + edges[:, -1]) / (1 + odds.sum(axis=1))
    weights[moved] *= odds[moved, chosen[moved]] / drawn[moved, chosen[moved]]
    return np.where(chosen == odds.shape[1], -1, chosen)


@cache
def simulated():
    """Every part's prior weight, the mean and sd of each of its readings, and its last state."""
    rng, weights = np.random.default_rng(0), np.ones(PARTS)
    regimes, faults, levels = PRIORS.regimes, PRIORS.faults, PRIORS.noise_levels
    log_sd = np.log1p((START_SD / START) ** 2) ** 0.5
    a = START * np.exp(rng.normal(-(log_sd**2) / 2, log_sd, PARTS))
    c, offset = rng.normal(0, C_SD * np.log(10), PARTS), rng.normal(0, SD, PARTS)
    severity, fast, slow = rng.normal(size=PARTS), np.zeros(PARTS), np.zeros((2, PARTS))
    regime, fault = np.zeros(PARTS, int), np.zeros(PARTS, int)
    level, change = np.full(PARTS, modes.USUAL_LEVEL), column(regimes, "law_change")
    any_gap, read = (np.array([x.when is y for x in regimes]) for y in (When.ANY_GAP, When.READ))

    def enter(chosen, new):
        regime[chosen] = new
        c[chosen] += rng.normal(*change[new].T)

    odds = (column(regimes, "at_first") * any_gap).astype("f4")
    first = choose(rng, np.tile(odds, (PARTS, 1)), weights)
    enter(first >= 0, first[first >= 0])
    shown, found, lives = (1 + PRIORS.named_gain_sd * severity) * a + offset, [], GAP / LIFE
    for number in range(len(CYCLES)):
        at_first = float(number == 0)
        to_regime = column(regimes, "onset") * any_gap * lives
        to_regime += column(regimes, "at_first") * read * at_first
        to_fault = column(faults, "onset") * FAULT_PROBABILITY
        to_fault *= lives + PRIORS.faulty_at_first * at_first
        places, chances = np.arange(len(levels)), column(levels, "probability")
        to_level = PRIORS.level_change * lives * (abs(places - places[:, None]) == 1)
        if at_first:
            to_level = np.tile(chances / chances[modes.USUAL_LEVEL], (len(levels), 1))
        tables = [np.broadcast_to(x, (x.shape[-1],) * 2) for x in (to_regime, to_fault, to_level)]
        own = [(x * (1 - np.eye(len(x)))).astype("f4") for x in tables]
        new = choose(rng, np.hstack([own[0][regime], own[1][fault], own[2][level]]), weights)
        chosen = (new >= 0) & (new < len(regimes))
        enter(chosen, new[chosen])
        new -= len(regimes)
        chosen = (new >= 0) & (new < len(faults))
        fault[chosen], severity[chosen] = new[chosen], rng.normal(size=chosen.sum())
        level = np.where(new >= len(faults), new - len(faults), level)

        # With m = 3, one over the root of the length falls in proportion to the cycles.
        fall = (START**-0.5 - paris_length(GAP) ** -0.5) * np.exp(c)
        before, a = a, np.maximum(a**-0.5 - fall, 0.05) ** -2
        severity += (fault > 0) * rng.normal(0, PRIORS.severity_walk * lives**0.5, PARTS)
        share, drift = (column(faults, name)[fault].T for name in ("share", "drift"))
        shown = shown + (share[0] + share[1] * severity) * (a - before)
        shown += (drift[0] + drift[1] * severity) * SPAN * lives
        shown = np.where(fault == 0, (1 + PRIORS.named_gain_sd * severity) * a + offset, shown)

        kept = (1 - at_first) * np.exp(-GAP / (PRIORS.fast_bias_share * LASTING))
        fresh = column(levels, "fast_bias")[level] * rng.normal(size=PARTS)
        fast = kept * fast + (1 - kept**2) ** 0.5 * fresh
        for place, each in enumerate(levels):
            lasted = GAP / LASTING / each.lasting
            step = (1 - at_first) * expm(lasted * np.array([[0, 1], [-1, -2]]))
            root, own = np.linalg.cholesky(np.eye(2) - step @ step.T), level == place
            fresh = each.slow_bias * root @ rng.normal(size=(2, own.sum()))
            slow[:, own] = step @ slow[:, own] + fresh
        found.append((shown + SD * (fast + slow[0]), SD * column(levels, "noise")[level]))
    return weights, found, (a, c, regime, fault, level)


def summary(weights, a, c, regime, fault, level):
    """Of the last step. `a` and `c` are (means, variances)."""
    weights = weights / weights.sum()
    found = {
        "hidden": weights @ modes.HIDES_GROWTH[fault],
        "drifts up": weights @ modes.DRIFTS_UP[fault],
        "faster": weights @ modes.FASTER[regime],
        "large bias": weights @ (modes.BIASES[level, 1] > 1),
    }
    # A few runaway cracks behind frozen gauges would swamp the moments.
    usual = weights * ~modes.FASTER[regime]
    for name, (means, variances) in {"ln a": a, "c": c}.items():
        mean = np.average(means, weights=usual)
        found[name] = mean, np.average(variances + (means - mean) ** 2, weights=usual) ** 0.5
    return found


def by_the_oracle(log):
    weights, forecasts, (a, c, *discrete) = simulated()
    for value, (expected, sd) in zip(log, forecasts, strict=True):
        weights = weights * (norm.pdf(value, expected, sd) + PRIORS.spike / SPIKE_RANGE)
    assert weights.sum() ** 2 / (weights @ weights) > 500
    return summary(weights, (np.log(a), 0), (c, 0), *discrete)


def by_the_filter(log, kalman):
    gauge = {"fault_probability": FAULT_PROBABILITY}
    physics = Physics(model(law=paris(c_sd=C_SD, m_sd=0), scatter=NO_SCATTER, gauge=gauge))
    log_a = np.log(START)
    interval = Interval(physics, kalman, physics.growth, 0, 0, 0, log_a, physics.lever(log_a), LIFE)
    start = with_faster_laws(renewal.prior(physics, InitialCrack(mean=START, sd=START_SD)))
    track, _ = sources.enrolled(Track(0, start), interval, "gauge", "foil", SD)
    watched = track.with_source(0, track.sources[0]._replace(first_cycle=-LIFE))
    stated, belief = sources.model_of(watched, interval), track.belief
    for number, value in enumerate(log):
        gap = Gap(GAP, SinceLook(GAP, not number), SinceReading(0, GAP, not number))
        reading = reading_of(0, stated.channels[0], value, SD, 0)
        measurement = Measurement(reading, 0, PRIORS.spike / SPIKE_RANGE)
        prediction = predict(branch(belief, stated, gap), stated, gap, measurement)
        belief = reduce(update(prediction, measurement)[0], stated.scales)
    moments = [(belief.means[:, row], (belief.roots[:, row] ** 2).sum(axis=1)) for row in (0, 1)]
    return summary(belief.weights, *moments, belief.regimes, *belief.modes[:, -2:].T)


@pytest.mark.parametrize("kalman", [Extended(), Unscented()], ids=["ekf", "ukf"])
@pytest.mark.parametrize("name", LOGS)
def test_the_filter_gives_the_posterior_of_the_stated_model(name, kalman):
    found, exact = by_the_filter(LOGS[name], kalman), by_the_oracle(LOGS[name])
    # Merging blurs when a fault began, so the filter is less exact where a log points to one.
    slack = 1 if name == "sound" else 3
    for state in ("ln a", "c"):
        (mean, sd), (true_mean, true_sd) = found.pop(state), exact.pop(state)
        assert mean == pytest.approx(true_mean, abs=0.1 * slack * true_sd)
        assert sd == pytest.approx(true_sd, rel=0.1 * slack)
    assert found == pytest.approx(exact, abs=0.004 if name == "sound" else 0.15)
    for mode in ("hidden", "drifts up"):
        assert found[mode] == pytest.approx(exact[mode], rel=0.3 * slack, abs=0.002)
