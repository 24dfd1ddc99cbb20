"""The length, the life and the risk of a crack that is known to be there."""

import math
from typing import Any

import numpy as np

from striation.documents import Array, Notice
from striation.filters.interface import Belief
from striation.mechanics.growth import LOG_A
from striation.prognosis.risk import Risk
from striation.prognosis.samples import (
    HEADLINE,
    LEVELS,
    describe_quantiles,
    life_from_quantiles,
    quantiles,
)
from striation.tracking.cracked import unaided
from striation.tracking.cracked.life import LifeSample
from striation.tracking.integrity import doubts
from striation.tracking.integrity.hypotheses import Bank
from striation.tracking.physics import Physics
from striation.tracking.results.picture import Picture
from striation.tracking.state import State


def unseen_cycles(state: State) -> int:
    return state.cycle - (state.life_start_cycle if state.read_cycle is None else state.read_cycle)


def survival_counts(physics: Physics, state: State) -> bool:
    """Only for growth that nobody saw, or for strength. A length that was measured stands."""
    return state.service.clear and (unseen_cycles(state) > 0 or physics.model.failure.is_random)


def remaining_life(
    lives: LifeSample, probabilities: Array, survived: LifeSample | None
) -> tuple[dict[str, Any], Risk | None]:
    """The fields of a `Life`; and its curve, if survival has changed them.

    If the part is known to be whole now, `survived` are its lives under the loads that it has met.
    """
    found = lives.described(probabilities)
    if not survived or found["quantiles"][0]["cycles"] >= 1:
        return found, None
    curve = survived.curve().survived()
    if lives is not survived:
        curve = lives.curve().survived_like(curve)
    return life_from_quantiles(curve.quantiles(LEVELS), lives.horizon, probabilities), curve


def alarms(physics: Physics, bank: Bank) -> tuple[list[Notice], list[dict[str, Any]]]:
    """The warnings that need attention, and the fields of each `SourceHealth`."""
    shares = bank.shares()
    sources = doubts.health(bank, shares)
    return list(doubts.alarms(physics, bank, shares, sources)), sources


def lengths(physics: Physics, bank: Bank, log_a: Array) -> Array:
    """A length far past failure means only "failed", and must not swamp the mean."""
    likeliest = bank.mixture.means.item(int(bank.mixture.weights.argmax()), LOG_A)
    longest = 3 * max(physics.critical_mm, math.exp(min(likeliest, 30)))
    return np.minimum(
        np.exp(np.minimum(log_a, 30)), min(physics.model.geometry.severed_mm, longest)
    )


def picture(
    model: Physics,
    physics: Physics,
    belief: Belief,
    bank: Bank,
    state: State,
    crack: dict[str, float],
    clear: bool,
) -> Picture:
    """`model` is under the model's own loads, and `physics` under those to come.

    `clear` is false if other warnings stand.
    """
    lasting, sources = alarms(model, bank)
    whole = clear and not lasting and survival_counts(physics, state)
    lives = LifeSample(physics, belief, unseen_cycles(state))
    rul, curve = remaining_life(lives, HEADLINE, lives if whole else None)
    if curve:  # the longest cracks are those that would have failed
        values, weights, parts = belief.project(physics.reported[:1])
        mm, levels = lengths(physics, bank, values[0]), 1 - curve.levels(1 - LEVELS)
        crack = describe_quantiles(quantiles(mm, weights, parts, levels))
    alone, unchecked = rul, None
    if state.unaided:
        saved = state.unaided if physics is model else unaided.under(physics, state.unaided)
        alone = unaided.remaining(physics, saved, state.cycle)
        unchecked = state.cycle - state.unaided.checked_cycle
    advice = list(doubts.advice(bank, bank.shares()))
    return Picture(crack, rul, 0.0 if curve else None, alone, unchecked, sources, lasting, advice)
