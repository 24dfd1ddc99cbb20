"""Mixture reduction, which keeps the cost of a step level however long the log is."""

import numpy as np

from striation.documents import Array
from striation.documents.arrays import Indices, Mask
from striation.estimation.gaussian_sum import GaussianSum
from striation.estimation.modes import FAULTS, HISTORY, LEVELS, MEMBER, REGIME, SET_ASIDE

MOST_HYPOTHESES = 32
# A hypothesis lighter than this is one normal, at the noise levels of the likeliest.
LIGHT = 0.01
# One lighter than this is dropped.
NEGLIGIBLE = 1e-4
# One that is a single transition from the likeliest counts as this many times heavier. With dense
# readings each onset is very light at first, and would be dropped before it could gather weight.
ADJACENT = 1e8
# A member with less than this share of its hypothesis is beyond any risk that is reported.
FAR_TAIL = 1e-10


def reduce(belief: GaussianSum, scales: Array, limit: int = MOST_HYPOTHESES) -> GaussianSum:
    """At most `limit` hypotheses, with weights that sum to one. See `SwitchingModel.scales`."""
    belief = belief.scaled_to(1.0)
    belief = belief._replace(modes=_coarser_modes(_without_repeated_histories(belief)))
    belief = belief.only(_worth_keeping(belief, limit)).merged()
    return _rejoined(belief, scales).scaled_to(1.0)


def simplified(belief: GaussianSum) -> GaussianSum:
    """The merging alone. Nothing is dropped, since the next reading may favour any of it."""
    return belief._replace(modes=_coarser_modes(belief)).merged()


def _coarser_modes(belief: GaussianSum) -> Indices:
    shares, modes = belief.hypothesis_weights(), belief.modes.copy()
    light, leader = shares < LIGHT, belief.modes[shares.argmax()]
    modes[light, MEMBER] = 0
    # Those that differ only in their noise levels must stay apart, or no level could be learnt.
    modes[light & ~_tell_one_story(modes, leader), LEVELS] = leader[LEVELS]
    return modes


def _tell_one_story(modes: Indices, leader: Indices) -> Mask:
    same = modes == leader
    return np.asarray(same[:, REGIME] & same[:, HISTORY] & same[:, FAULTS].all(axis=1))


def _without_repeated_histories(belief: GaussianSum) -> GaussianSum:
    """A sudden change that has come to agree with the likeliest history is no longer a rival."""
    histories = belief.modes[:, HISTORY]
    if histories.min() == histories.max():
        return belief
    leader = belief.only(belief.leading()).collapsed()
    (centre,), (sd,) = leader.log_lengths()
    renamed = belief.with_mode(HISTORY, leader.modes[0, HISTORY])
    alike = _tell_one_story(renamed.modes, leader.modes[0])
    alike &= abs(belief.log_lengths()[0] - centre) <= sd
    return belief._replace(modes=np.where(alike[:, None], renamed.modes, belief.modes))


def _worth_keeping(belief: GaussianSum, limit: int) -> Mask:
    numbers = belief.hypotheses()
    shares = np.bincount(numbers, belief.weights)
    own = shares[numbers]
    differs = belief.modes != belief.modes[own.argmax()]
    adjacent = differs[:, MEMBER + 1 :].sum(axis=1) <= 1
    adjacent &= ~(differs[:, HISTORY] | differs[:, SET_ASIDE])
    merits = shares.copy()
    merits[numbers[adjacent]] *= ADJACENT
    merits[np.argsort(-merits)[limit:]] = 0
    return np.asarray((merits[numbers] >= NEGLIGIBLE) & (belief.weights >= FAR_TAIL * own))


def _rejoined(belief: GaussianSum, scales: Array) -> GaussianSum:
    """Split hypotheses become one normal again once readings have narrowed them."""
    members = belief.modes[:, MEMBER]
    if not members.any():
        return belief
    numbers, narrow = belief.hypotheses(), np.zeros(len(members), bool)
    for number in set(numbers[members != 0].tolist()):
        own = numbers == number
        if not belief.only(own).cracks().needs_its_members(scales):
            narrow |= own
    return (
        belief.with_mode(MEMBER, np.where(narrow, 0, members)).merged() if narrow.any() else belief
    )
