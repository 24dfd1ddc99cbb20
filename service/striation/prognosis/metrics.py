"""Scores for life predictions. Each prediction is the 99 percentiles of the remaining life."""

import numpy as np

from striation.documents import Array
from striation.prognosis.samples import PERCENTILES

P05, P50, P95 = 4, 49, 94


def crps(lives: Array, truth: Array) -> Array:
    """The continuous ranked probability score in cycles: twice the pinball loss, over all p."""
    excess = truth[:, None] - lives
    return 2 * np.maximum(PERCENTILES * excess, (PERCENTILES - 1) * excess).sum(axis=1) / 100


def mass_within(lives: Array, truth: Array, margin: Array | float) -> Array:
    """The probability that each prediction gives to the truth, plus or minus a margin."""
    return (np.abs(lives.T - truth) < margin).mean(axis=0)


def alpha_lambda(
    cycles: Array, lives: Array, end: float, at_cycle: float, alpha: float, beta: float
) -> bool | None:
    """Whether the first prediction from `at_cycle` on has `beta` within ±`alpha` of the truth."""
    met = mass_within(lives, end - cycles, alpha * (end - cycles))[cycles >= at_cycle] >= beta
    return bool(met[0]) if len(met) else None


def prognostic_horizon(
    cycles: Array, lives: Array, end: float, margin: float, beta: float
) -> float:
    """The life left when a prediction first has `beta` within `margin` cycles of the truth."""
    met = mass_within(lives, end - cycles, margin) >= beta
    return float(end - cycles[met][0]) if met.any() else 0.0
