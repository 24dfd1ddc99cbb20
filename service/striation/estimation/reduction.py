"""Mixture reduction, which keeps the cost of a step level however long the log is."""

import numpy as np

from striation.compiled import compiled, inlined
from striation.documents import Array
from striation.documents.arrays import Indices, Mask
from striation.estimation.gaussian_sum import (
    GaussianSum,
    groups,
    hypothesis_weights,
    scaled,
    totals_by,
)
from striation.estimation.modes import (
    CRACK_COLUMNS,
    HISTORY,
    MEMBER,
    REGIME,
    SET_ASIDE,
    SOURCE_COLUMNS,
)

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
    if belief.has_rivals():
        belief = _without_repeated_histories(belief)
    weights, modes = _pruned(belief.weights, belief.modes, limit)
    belief = GaussianSum(weights, belief.means, belief.roots, modes).merged()
    return _rejoined(belief, scales) if belief.has_members() else belief


def simplified(belief: GaussianSum) -> GaussianSum:
    """The merging alone. Nothing is dropped, since the next reading may favour any of it."""
    weights, means, roots, modes = belief
    return GaussianSum(weights, means, roots, _coarser(weights, modes)).merged()


@compiled
def _pruned(weights: Array, modes: Indices, limit: int) -> tuple[Array, Indices]:
    """The new weights, which are zero for what is dropped; and the modes by which to merge."""
    weights = scaled(weights, 1.0)
    modes = _coarser(weights, modes)
    kept = _worth_keeping(weights, modes, limit)
    total = 0.0
    for component, weight in enumerate(weights):
        total += weight if kept[component] else 0.0
    for component, weight in enumerate(weights):
        weights[component] = weight / total if kept[component] else 0.0
    return weights, modes


@compiled
def _coarser(weights: Array, modes: Indices) -> Indices:
    shares = hypothesis_weights(weights, modes)
    coarser, leader = modes.copy(), modes[shares.argmax()]
    for component in range(len(modes)):
        if shares[component] >= LIGHT:
            continue
        own = coarser[component]
        own[MEMBER] = 0
        # Those that differ only in their noise levels must stay apart, or none could be learnt.
        if own[HISTORY] != leader[HISTORY] or not _same_regime_and_faults(own, leader):
            for column in range(CRACK_COLUMNS + 1, len(own), SOURCE_COLUMNS):
                own[column] = leader[column]
    return coarser


@inlined
def _same_regime_and_faults(own: Indices, other: Indices) -> bool:
    for column in range(CRACK_COLUMNS, len(own), SOURCE_COLUMNS):
        if own[column] != other[column]:
            return False
    return bool(own[REGIME] == other[REGIME])


def _without_repeated_histories(belief: GaussianSum) -> GaussianSum:
    """A sudden change that has come to agree with the likeliest history is no longer a rival."""
    leader = belief.leader()
    (centre,), (sd,) = leader.log_lengths()
    near = abs(belief.log_lengths()[0] - centre) <= sd
    return belief._replace(modes=_with_one_history(belief.modes, leader.modes[0], near))


@compiled
def _with_one_history(modes: Indices, leader: Indices, near: Mask) -> Indices:
    renamed = modes.copy()
    for component, own in enumerate(renamed):
        if near[component] and _same_regime_and_faults(own, leader):
            own[HISTORY] = leader[HISTORY]
    return renamed


@compiled
def _worth_keeping(weights: Array, modes: Indices, limit: int) -> Mask:
    hypotheses = groups(modes, MEMBER + 1)
    shares = totals_by(weights, hypotheses)
    leader, merits = modes[shares[hypotheses].argmax()], shares.copy()
    for component, number in enumerate(hypotheses):
        if _is_adjacent(modes[component], leader):
            merits[number] = ADJACENT * shares[number]
    kept = np.empty(len(weights), np.bool_)
    for component, number in enumerate(hypotheses):
        merit, better = merits[number], 0
        for other in range(len(merits)):
            if merits[other] > merit or (merits[other] == merit and other < number):
                better += 1
        in_reach = weights[component] >= FAR_TAIL * shares[number]
        kept[component] = merit >= NEGLIGIBLE and better < limit and in_reach
    return kept


@inlined
def _is_adjacent(own: Indices, leader: Indices) -> bool:
    differences = 0
    for column in range(MEMBER + 1, len(own)):
        if own[column] != leader[column]:
            differences += 1
    same_past = own[HISTORY] == leader[HISTORY] and own[SET_ASIDE] == leader[SET_ASIDE]
    return bool(same_past and differences <= 1)


def _rejoined(belief: GaussianSum, scales: Array) -> GaussianSum:
    """Split hypotheses become one normal again once readings have narrowed them."""
    members = belief.modes[:, MEMBER]
    numbers, narrow = belief.hypotheses(), np.zeros(len(members), bool)
    for number in set(numbers[members != 0].tolist()):
        own = numbers == number
        if not belief.only(own).cracks().needs_its_members(scales):
            narrow |= own
    if not narrow.any():
        return belief
    return belief.with_mode(MEMBER, np.where(narrow, 0, members)).merged()
