"""Mode transitions. In one gap at most one mode changes, at odds of its rate times the gap."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from striation.compiled import compiled, copy, inlined
from striation.documents import Array
from striation.documents.arrays import Indices
from striation.estimation import modes
from striation.estimation.gaussian_sum import WEIGHTLESS, GaussianSum, hypothesis_weights
from striation.estimation.model import SEVERITY, Gap, SinceReading, SwitchingModel, row_of
from striation.estimation.modes import ABSENT, GROWING, MEMBER, REGIME
from striation.estimation.priors import PRIORS, Regime, When
from striation.estimation.reduction import simplified
from striation.mechanics.growth import LEVEL, SCATTER

# Only a hypothesis with this share of the likeliest one's weight gives rise to new ones.
PRINCIPAL = 0.1
# A transition as likely as this keeps the members of a split hypothesis apart.
LIKELY = 0.15
# Below this probability, no retardation has been allowed for yet.
UNSLOWED = 1e-6


class Switch(NamedTuple):
    """The transitions of one column of the modes."""

    column: int
    odds: Array
    """(from, to), against staying. The diagonal is not used."""
    changes: Array
    """(to, the fields of a `Change`): what entering each mode does to the states."""


class Change(NamedTuple):
    """One state becomes `kept` times itself, plus a normal."""

    row: int = 0
    kept: float = 1.0
    mean: float = 0.0
    sd: float = 0.0


class Move(NamedTuple):
    """One component's transition to the mode `target`."""

    parent: int
    column: int
    target: int
    odds: float
    change: Change


def for_each(modes: int, change: Change) -> Array:
    return np.full((modes, len(change)), change, float)


def _change_by(regime: Regime) -> Change:
    if regime.law_change.sd:
        return Change(LEVEL, 1.0, *regime.law_change)
    return Change(SCATTER, 1.0, *regime.scatter_change)


REGIME_CHANGES = np.array([_change_by(each) for each in PRIORS.regimes], float)
IDLE = Switch(REGIME, np.zeros((len(PRIORS.regimes),) * 2), REGIME_CHANGES)
WHEN = {when: np.array([each.when is when for each in PRIORS.regimes]) for when in When}


def _beginning(odds: Sequence[float]) -> Array:
    """(from, to): a regime can begin from any other in which there is a crack."""
    table = np.tile(odds, (len(odds), 1))
    table[ABSENT] = 0
    return table


# These tables are all by (from, to). Rates are in a life.
ONSETS = _beginning([each.onset for each in PRIORS.regimes])
AT_FIRST = _beginning([each.at_first for each in PRIORS.regimes])
ENDINGS = np.zeros_like(ONSETS)
ENDINGS[:, GROWING] = [each.ending for each in PRIORS.regimes]
IN_ANY_GAP = ONSETS * WHEN[When.ANY_GAP]
FAULT_ONSETS = np.tile([each.onset for each in PRIORS.faults], (len(PRIORS.faults), 1))
LEVEL_PRIOR = np.array([each.probability for each in PRIORS.noise_levels])
FIRST_LEVELS = np.tile(LEVEL_PRIOR / LEVEL_PRIOR[modes.USUAL_LEVEL], (len(LEVEL_PRIOR), 1))
NEXT_LEVELS = np.eye(len(LEVEL_PRIOR), k=1) + np.eye(len(LEVEL_PRIOR), k=-1)
LEVEL_CHANGES = for_each(len(LEVEL_PRIOR), Change())


def branch(belief: GaussianSum, model: SwitchingModel, gap: Gap) -> GaussianSum:
    """With the hypotheses that may have begun in this gap, and the flow between the others."""
    return switched(belief, switches(belief, model, gap))


def switches(belief: GaussianSum, model: SwitchingModel, gap: Gap) -> list[Switch]:
    least_pace = gap.look.least_pace if gap.look and gap.cycles else 1.0
    newly_retarded = least_pace < 1 and belief.probability_of(REGIME, modes.SLOWED) < UNSLOWED
    found = [_regimes(model, gap, least_pace, newly_retarded)]
    if gap.reading:
        overloaded = newly_retarded and least_pace > 0  # it is 0 near a threshold
        found += [_faults(model, gap.reading, overloaded), _levels(model, gap.reading)]
    return found


def with_faster_laws(belief: GaussianSum, times: float = 1.0) -> GaussianSum:
    """For a crack that is new: its law may be far from the model's, at so many times the odds."""
    odds = times * AT_FIRST * WHEN[When.ANY_GAP]
    return switched(belief, [Switch(REGIME, odds, REGIME_CHANGES)])


def _regimes(model: SwitchingModel, gap: Gap, least_pace: float, newly_retarded: bool) -> Switch:
    odds = IN_ANY_GAP * _lives(gap.cycles, model)
    if gap.look:
        lives = _lives(gap.look.cycles, model)
        rates, at_first = _before_a_look(scatters=model.growth.scatter_sd > 0)
        odds += rates * lives
        if gap.look.first:
            odds += at_first
        if least_pace < 1:
            slowed = WHEN[When.RETARDED] & (least_pace <= modes.PACE)
            odds += (AT_FIRST if newly_retarded else ONSETS * lives) * slowed
    return Switch(REGIME, odds, REGIME_CHANGES)


@cache
def _before_a_look(scatters: bool) -> tuple[Array, Array]:
    """The rates of the transitions that need a sharp reading, and their odds before the first."""
    possible = WHEN[When.READ] | WHEN[When.SCATTERED] if scatters else WHEN[When.READ]
    return ONSETS * possible + ENDINGS, AT_FIRST * possible


def _faults(model: SwitchingModel, since: SinceReading, overloaded: bool) -> Switch:
    lives = _lives(since.cycles, model)
    if since.first:
        lives += PRIORS.faulty_at_first
    if overloaded:
        lives += PRIORS.faulty_by_overload
    odds = FAULT_ONSETS * (model.channels[since.source].fault_probability * lives)
    return Switch(modes.fault_column(since.source), odds, _new_severity(since.source))


@cache
def _new_severity(source: int) -> Array:
    return for_each(len(FAULT_ONSETS), Change(row_of(source, SEVERITY), kept=0.0, mean=0.0, sd=1.0))


def _levels(model: SwitchingModel, since: SinceReading) -> Switch:
    odds = FIRST_LEVELS
    if not since.first:
        odds = NEXT_LEVELS * (PRIORS.level_change * _lives(since.cycles, model))
    return Switch(modes.level_column(since.source), odds, LEVEL_CHANGES)


def _lives(cycles: int, model: SwitchingModel) -> float:
    """At most one, or a very long gap would leave no weight on a part where nothing happened."""
    return min(cycles / model.life, 1.0)


def switched(belief: GaussianSum, switches: Sequence[Switch]) -> GaussianSum:
    # The compiled loop takes a tuple of one length, so idle switches fill it up.
    idle = [IDLE] * (3 - len(switches))
    return simplified(_with_children(belief, (*switches, *idle)))


@compiled
def _with_children(belief: GaussianSum, switches: tuple[Switch, ...]) -> GaussianSum:
    """The components, then their children. The roots gain a column for the normal of a change."""
    (count, size), moves = belief.means.shape, _moves(belief.weights, belief.modes, switches)
    totals, whole = np.ones(count), count + len(moves)
    for move in moves:
        totals[move.parent] += move.odds

    weights, modes = np.empty(whole), np.empty((whole, belief.modes.shape[1]), np.intp)
    means, roots = np.empty((whole, size)), np.zeros((whole, size, size + 1))
    for child in range(whole):
        parent = child if child < count else moves[child - count].parent
        weights[child] = belief.weights[parent] / totals[parent]
        copy(belief.modes[parent], modes[child])
        copy(belief.means[parent], means[child])
        for row in range(size):
            for column in range(row + 1):
                roots[child, row, column] = belief.roots[parent, row, column]

    for child, move in enumerate(moves, count):
        weights[child] = max(weights[child] * move.odds, WEIGHTLESS)
        modes[child, move.column] = move.target
        if move.odds / totals[move.parent] < LIKELY:
            modes[child, MEMBER] = 0
        row, kept, mean, sd = move.change
        means[child, row] = kept * means[child, row] + mean
        for column in range(size):
            roots[child, row, column] *= kept
        roots[child, row, size] = sd
    return GaussianSum(weights, means, roots, modes)


@compiled
def _moves(weights: Array, modes: Indices, switches: tuple[Switch, ...]) -> list[Move]:
    """All those of a principal parent, and of any other parent those that lead to a hypothesis
    which already exists."""
    shares, moves = hypothesis_weights(weights, modes), []
    least_share, neighbours = PRINCIPAL * shares.max(), np.empty(len(modes), np.intp)
    for parent in range(len(modes)):
        for other in range(len(modes)):
            neighbours[other] = _only_difference(modes, parent, other)
        for column, odds, changes in switches:
            own, existing = modes[parent, column], 0  # a bit for each mode
            for other in range(len(modes)):
                if neighbours[other] == column:
                    existing |= 1 << modes[other, column]
            for target in range(len(odds)):
                allowed = shares[parent] >= least_share or existing >> target & 1
                if allowed and target != own and odds[own, target] > 0:
                    row, kept = int(changes[target, 0]), changes[target, 1]
                    change = Change(row, kept, changes[target, 2], changes[target, 3])
                    moves.append(Move(parent, column, target, odds[own, target], change))
    return moves


@inlined
def _only_difference(modes: Indices, one: int, other: int) -> int:
    """The column in which two hypotheses differ, or -1 unless there is just one."""
    found = -1
    for column in range(MEMBER + 1, modes.shape[1]):
        if modes[one, column] != modes[other, column]:
            if found >= 0:
                return -1
            found = column
    return found
