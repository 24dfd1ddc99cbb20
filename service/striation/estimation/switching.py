"""Mode transitions. In one gap at most one mode changes, at odds of its rate times the gap."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from striation.compiled import compiled, inlined
from striation.documents import Array
from striation.documents.arrays import Indices, Mask
from striation.estimation import modes
from striation.estimation.gaussian_sum import WEIGHTLESS, GaussianSum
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


def for_each(modes: int, change: Change) -> Array:
    return np.full((modes, len(change)), change, float)


def _change_by(regime: Regime) -> Change:
    if regime.law_change.sd:
        return Change(LEVEL, 1.0, *regime.law_change)
    return Change(SCATTER, 1.0, *regime.scatter_change)


REGIME_CHANGES = np.array([_change_by(each) for each in PRIORS.regimes], float)
IDLE = Switch(REGIME, np.zeros((len(PRIORS.regimes),) * 2), REGIME_CHANGES)
ONSETS = np.array([each.onset for each in PRIORS.regimes])
AT_FIRST = np.array([each.at_first for each in PRIORS.regimes])
ENDINGS = np.array([each.ending for each in PRIORS.regimes])
WHEN = {when: np.array([each.when is when for each in PRIORS.regimes]) for when in When}
FAULT_ONSETS = np.array([each.onset for each in PRIORS.faults])
LEVEL_PRIOR = np.array([each.probability for each in PRIORS.noise_levels])
NEXT_LEVELS = np.eye(len(LEVEL_PRIOR), k=1) + np.eye(len(LEVEL_PRIOR), k=-1)
LEVEL_CHANGES = for_each(len(LEVEL_PRIOR), Change())


def branch(belief: GaussianSum, model: SwitchingModel, gap: Gap) -> GaussianSum:
    """With the hypotheses that may have begun in this gap, and the flow between the others."""
    return switched(belief, switches(belief, model, gap))


def switches(belief: GaussianSum, model: SwitchingModel, gap: Gap) -> list[Switch]:
    least_pace = gap.look.least_pace if gap.look and gap.cycles else 1.0
    newly_retarded = least_pace < 1 and belief.probability(modes.SLOWED[belief.regimes]) < UNSLOWED
    found = [_regimes(model, gap, least_pace, newly_retarded)]
    if gap.reading:
        overloaded = newly_retarded and least_pace > 0  # it is 0 near a threshold
        found += [_faults(model, gap.reading, overloaded), _levels(model, gap.reading)]
    return found


def with_faster_laws(belief: GaussianSum, times: float = 1.0) -> GaussianSum:
    """For a crack that is new: its law may be far from the model's, at so many times the odds."""
    odds = _begins(np.where(WHEN[When.ANY_GAP], times * AT_FIRST, 0.0))
    return switched(belief, [Switch(REGIME, odds, REGIME_CHANGES)])


def _regimes(model: SwitchingModel, gap: Gap, least_pace: float, newly_retarded: bool) -> Switch:
    onsets = np.where(WHEN[When.ANY_GAP], ONSETS * _lives(gap.cycles, model), 0.0)
    lives = _lives(gap.look.cycles, model) if gap.look else 0.0
    since_look = ONSETS * lives
    if gap.look:
        possible = WHEN[When.READ]
        if model.growth.scatter_sd:
            possible = possible | WHEN[When.SCATTERED]
        onsets = np.where(possible, since_look + AT_FIRST if gap.look.first else since_look, onsets)
    if least_pace < 1:
        slowed = WHEN[When.RETARDED] & (least_pace <= modes.PACE)
        onsets = np.where(slowed, AT_FIRST if newly_retarded else since_look, onsets)
    odds = _begins(onsets)
    odds[:, GROWING] = ENDINGS * lives
    return Switch(REGIME, odds, REGIME_CHANGES)


def _begins(onsets: Array) -> Array:
    """The odds from each regime in which there is a crack."""
    odds = np.empty((len(onsets), len(onsets)))
    odds[:] = onsets
    odds[ABSENT] = 0
    return odds


def _faults(model: SwitchingModel, since: SinceReading, overloaded: bool) -> Switch:
    lives = _lives(since.cycles, model)
    if since.first:
        lives += PRIORS.faulty_at_first
    if overloaded:
        lives += PRIORS.faulty_by_overload
    odds = np.empty((len(FAULT_ONSETS), len(FAULT_ONSETS)))
    odds[:] = FAULT_ONSETS * model.channels[since.source].fault_probability * lives
    severity = Change(row_of(since.source, SEVERITY), kept=0.0, mean=0.0, sd=1.0)
    return Switch(modes.fault_column(since.source), odds, for_each(len(odds), severity))


def _levels(model: SwitchingModel, since: SinceReading) -> Switch:
    if since.first:
        odds = np.tile(LEVEL_PRIOR / LEVEL_PRIOR[modes.USUAL_LEVEL], (len(LEVEL_PRIOR), 1))
    else:
        odds = NEXT_LEVELS * (PRIORS.level_change * _lives(since.cycles, model))
    return Switch(modes.level_column(since.source), odds, LEVEL_CHANGES)


def _lives(cycles: int, model: SwitchingModel) -> float:
    """At most one, or a very long gap would leave no weight on a part where nothing happened."""
    return min(cycles / model.life, 1.0)


def switched(belief: GaussianSum, switches: Sequence[Switch]) -> GaussianSum:
    shares = belief.hypothesis_weights()
    principal = shares >= PRINCIPAL * shares.max()
    # The compiled loop takes a tuple of one length, so idle switches fill it up.
    idle = [IDLE] * (3 - len(switches))
    return simplified(GaussianSum(*_children(*belief, principal, (*switches, *idle))))


@compiled
def _children(
    weights: Array,
    means: Array,
    roots: Array,
    modes: Indices,
    principal: Mask,
    switches: tuple[Switch, ...],
) -> tuple[Array, Array, Array, Indices]:
    """The components, then their children. The roots gain a column for the normal of a change."""
    count, size = means.shape
    moves = _moves(modes, principal, switches)
    totals = np.ones(count)
    for parent, number, target in moves:
        switch = switches[number]
        totals[parent] += switch.odds[modes[parent, switch.column], target]

    parents = np.concatenate((np.arange(count), moves[:, 0]))
    new_weights, new_means, new_modes = (weights / totals)[parents], means[parents], modes[parents]
    new_roots = np.zeros((len(parents), size, size + 1))
    for child, parent in enumerate(parents):
        for row in range(size):
            for column in range(row + 1):
                new_roots[child, row, column] = roots[parent, row, column]
    for child in range(count, len(parents)):
        parent, number, target = moves[child - count]
        switch = switches[number]
        odds = switch.odds[modes[parent, switch.column], target]
        new_weights[child] = max(new_weights[child] * odds, WEIGHTLESS)
        new_modes[child, switch.column] = target
        if odds / totals[parent] < LIKELY:
            new_modes[child, MEMBER] = 0
        change = switch.changes[target]
        row, kept, mean, sd = int(change[0]), change[1], change[2], change[3]
        new_means[child, row] = kept * new_means[child, row] + mean
        for column in range(size):
            new_roots[child, row, column] *= kept
        new_roots[child, row, size] = sd
    return new_weights, new_means, new_roots, new_modes


@compiled
def _moves(modes: Indices, principal: Mask, switches: tuple[Switch, ...]) -> Indices:
    """Rows of (parent, switch, target): all those of a principal parent, and of any other parent
    those that lead to a hypothesis which already exists."""
    most = sum([len(switch.odds) for switch in switches])
    moves, count = np.empty((len(modes) * most, 3), np.intp), 0
    allowed = np.empty(most, np.bool_)
    for parent in range(len(modes)):
        for number, switch in enumerate(switches):
            allowed[:] = principal[parent]
            for other in range(0 if principal[parent] else len(modes)):
                if _agree_but_in(switch.column, modes[parent], modes[other]):
                    allowed[modes[other, switch.column]] = True
            own = modes[parent, switch.column]
            for target in range(len(switch.odds)):
                if allowed[target] and target != own and switch.odds[own, target] > 0:
                    moves[count, 0], moves[count, 1], moves[count, 2] = parent, number, target
                    count += 1
    return moves[:count]


@inlined
def _agree_but_in(free: int, own: Indices, other: Indices) -> bool:
    for column in range(MEMBER + 1, len(own)):
        if column != free and own[column] != other[column]:
            return False
    return True
