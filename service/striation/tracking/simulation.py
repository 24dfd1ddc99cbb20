"""Cracks drawn from a model, for demonstrations and for checking the filters.

The whole path of the scatter is drawn on a fine grid, so none of the filters' shortcuts is used.
"""

import math
from dataclasses import dataclass

import numpy as np

from striation.documents import Array
from striation.mechanics.growth import END_SCORES, Growth
from striation.tracking.events import InitialCrack, Start
from striation.tracking.events.starts import flaw_of
from striation.tracking.model import Model
from striation.tracking.physics import Physics
from striation.tracking.uncracked.tails import log_quantile

STEPS = 2000


@dataclass(frozen=True)
class SimulatedCrack:
    cycles: Array
    crack_mm: Array
    log10_c: float
    m: float

    @property
    def life(self) -> float:
        return float(self.cycles[-1])

    def length_at(self, cycle: float) -> float:
        return float(np.interp(cycle, self.cycles, self.crack_mm))


def simulate(model: Model, initial: Start, rng: np.random.Generator) -> SimulatedCrack:
    physics = Physics(model)
    growth = physics.growth
    flaw = flaw_of(initial)
    known = (
        initial if isinstance(initial, InitialCrack) and not flaw else InitialCrack(mean=1, sd=0)
    )
    state = rng.multivariate_normal(*physics.prior(known))
    if flaw:
        state[0] = log_quantile(flaw, rng.normal(size=1)).item()
    start, level, slope, scatter = state.tolist()
    end = growth.log_critical
    if growth.ends.size:
        end += min(np.interp(rng.normal(), END_SCORES, growth.ends[0] + level * growth.ends[1]), 0)
    edges = np.linspace(min(start, end), end, STEPS + 1)
    memory = math.exp(-(edges[1] - edges[0]) / growth.scatter_length)
    path = []
    for kick in rng.normal(0, growth.scatter_sd * math.sqrt(1 - memory**2), STEPS).tolist():
        path.append(scatter := memory * scatter + kick)
    places, usual, lever, *_ = growth.curve.T
    middles = (edges[1:] + edges[:-1]) / 2 - growth.log_critical
    log_rate = np.interp(middles, places, usual + level + slope * lever) + path
    cycles = np.append(0, np.cumsum(np.diff(np.exp(edges)) * np.exp(-log_rate)))
    lengths = np.exp(edges)
    if growth.cycle_variance or growth.additive_variance:
        cycles, lengths = _with_noisy_cycles(growth, cycles, lengths, np.exp(log_rate), rng)
    log10_c, m = physics.paris_line(physics.lever(start)) + physics.reported[1:] @ state
    return SimulatedCrack(cycles, lengths, log10_c, m)


def _with_noisy_cycles(
    growth: Growth, cycles: Array, lengths: Array, rates: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Grow the same crack again in short steps of time, each with its own noise."""
    step, path = cycles[-1] / STEPS, [lengths[0]]
    while path[-1] < lengths[-1]:
        rate = rates[max(lengths.searchsorted(path[-1]) - 1, 0)]
        sd = math.sqrt(step * (growth.cycle_variance * rate**2 + growth.additive_variance))
        path.append(max(path[-1] + rng.normal(step * rate, sd), path[-1] / 10))
    return step * np.arange(len(path)), np.array(path)
