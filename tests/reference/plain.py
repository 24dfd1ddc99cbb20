"""One step of the filter, and the life, written plainly. The compiled loops must equal this.

It takes one crack and one component at a time, with covariances in place of their roots. A belief
is a list of `Component`s. It shares only the model's tables with the product.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.linalg import expm
from scipy.stats import norm

from striation.estimation import modes as columns
from striation.estimation import reduction, switching
from striation.estimation.model import NO_CRACK, row_of
from striation.estimation.modes import HISTORY, MEMBER, REGIME, SET_ASIDE, SOUND
from striation.estimation.priors import PRIORS
from striation.filters.kalman import STRIDES

RULES = {order: leggauss(order) for order in (3, 6, 12)}


def pace(growth, crack, ahead):
    """dN/d(ln a), and its doubt."""
    log_a, level, slope, scatter = crack
    place = log_a + ahead - growth.log_critical
    log_rate, lever, doubt = (np.interp(place, *growth.curve.T[[0, n]]) for n in (1, 2, 3))
    log_pace = log_a + ahead - log_rate - level - slope * lever
    if growth.scatter_sd:
        faded = ahead / growth.scatter_length
        memory = np.where(faded < 12, np.exp(-faded), 0)
        log_pace += growth.scatter_sd**2 / 2 * (1 - memory**2) - memory * scatter
    return np.exp(log_pace), doubt


def sd_of_mean(growth, span):
    if not growth.scatter_sd:
        return 0.0
    t = span / growth.scatter_length
    if t < 0.1:
        return growth.scatter_sd * math.sqrt(2 * t / 3 - t**2 / 2 + 7 * t**3 / 30 - t**4 / 12)
    return growth.scatter_sd * math.sqrt(2 * (t + math.expm1(-t)) - math.expm1(-t) ** 2) / t


def cross(growth, crack, span, luck):
    edges = np.unique(np.clip([0, *(growth.cuts - crack[0])], 0, span))
    ahead, weights = [], []
    for start, width in zip(edges, np.diff(edges), strict=False):
        nodes, own = RULES[3 if width < 0.2 else 6 if width < 0.8 else 12]
        ahead += list(start + width * (nodes + 1) / 2)
        weights += list(own / 2 * width / span)
    paces, doubts = pace(growth, crack, np.array(ahead))
    spent = np.array(weights) * paces
    sd = sd_of_mean(growth, span * spent.sum() ** 2 / (spent @ paces))
    stretch = math.exp(-sd * (luck + sd / 2))
    slowness = np.average((paces / np.exp(crack[0] + np.array(ahead))) ** 2, weights=spent)
    blur = growth.cycle_variance + growth.additive_variance * slowness
    return span * spent.sum() * stretch, stretch, blur, np.average(doubts, weights=spent)


def life(growth, crack, noise):
    """Where strength is certain."""
    room = growth.log_critical - crack[0]
    cycles, _, blur, unseen = cross(growth, crack, abs(room), noise[0])
    passage = math.log1p(blur / cycles)
    doubt = math.exp(math.sqrt(passage + unseen**2) * noise[1] - passage / 2)
    return math.copysign(cycles * doubt, room)


def span_after(growth, crack, cycles, luck, kick):
    room = max(growth.log_critical - crack[0], 1e-100)
    span = min(cycles / pace(growth, crack, 0.0)[0], room)
    span = min(span * math.exp(sd_of_mean(growth, span) * luck), room)
    short, long, last_miss = 0.0, math.inf, math.inf
    while True:
        taken, stretch, blur, _ = cross(growth, crack, span, luck)
        final = stretch * pace(growth, crack, span)[0]
        miss, left, tip = math.log(cycles / taken), (cycles - taken) / final, crack[0] + span
        uncut = ((growth.cuts > tip) == (growth.cuts > tip + left)).all()
        if (span == room and miss > 0) or (abs(miss) < 1e-3 and abs(left) < span / 100 and uncut):
            return span + math.log1p(max(left + kick * math.sqrt(blur * taken) / final, -0.9))
        short, long = (span, long) if miss > 0 else (short, span)
        guess = min(span * math.exp(miss * taken / (span * final)), room)
        gaining = short < guess < long and abs(miss) < last_miss / 2
        span, last_miss = guess if gaining else min((short + long) / 2, room), abs(miss)


def grow(growth, crack, cycles, noise):
    if not cycles:
        return np.array(crack)
    luck = noise[0] if growth.scatter_sd else 0.0
    kick = noise[-1] if growth.cycle_variance or growth.additive_variance else 0.0
    span, scatter = span_after(growth, crack, cycles, luck, kick), crack[3]
    if variance := growth.scatter_sd**2:
        t = max(span, 1e-100) / growth.scatter_length
        shared = variance * math.expm1(-t) ** 2 / t / sd_of_mean(growth, t * growth.scatter_length)
        own = max(-variance * math.expm1(-2 * t) - shared**2, 0)
        scatter = scatter * math.exp(-t) + shared * luck + math.sqrt(own) * noise[1] - own
    return np.array([crack[0] + span, crack[1], crack[2], scatter])


class Component(NamedTuple):
    modes: tuple
    weight: float
    mean: np.ndarray
    covariance: np.ndarray

    def with_mode(self, column, mode):
        return self._replace(modes=(*self.modes[:column], mode, *self.modes[column + 1 :]))

    @property
    def hypothesis(self):
        return self.modes[MEMBER + 1 :]


def components(belief):
    rows = map(tuple, belief.modes.tolist()), belief.weights, belief.means
    return [Component(*each) for each in zip(*rows, belief.roots @ belief.roots.mT, strict=True)]


def shares_of(belief):
    shares = defaultdict(float)
    for each in belief:
        shares[each.hypothesis] += each.weight
    return shares


def leader_of(belief):
    shares = shares_of(belief)
    return max(belief, key=lambda each: shares[each.hypothesis]).modes


def merged(belief):
    alike, found = defaultdict(list), []
    for each in belief:
        alike[each.modes].append(each)
    for modes, own in alike.items():
        weights = [each.weight for each in own]
        mean = np.average([each.mean for each in own], axis=0, weights=weights)
        spreads = [each.covariance + np.outer(each.mean - mean, each.mean - mean) for each in own]
        found.append(Component(modes, sum(weights), mean, np.average(spreads, 0, weights)))
    return found


def coarser(belief):
    shares, leader, found = shares_of(belief), leader_of(belief), []
    kind = [REGIME, HISTORY, *range(len(leader))[columns.FAULTS]]
    for each in belief:
        if shares[each.hypothesis] < reduction.LIGHT:
            each = each.with_mode(MEMBER, 0)
            if any(each.modes[column] != leader[column] for column in kind):
                for column in kind[2:]:
                    each = each.with_mode(column + 1, leader[column + 1])
        found.append(each)
    return found


def branch(belief, switches):
    shares, found = shares_of(belief), []
    for parent in belief:
        principal = shares[parent.hypothesis] >= switching.PRINCIPAL * max(shares.values())
        children = []
        for column, table, changes in switches:
            for target, odds in enumerate(table[parent.modes[column]]):
                child = parent.with_mode(column, target)
                if (
                    odds
                    and child.modes != parent.modes
                    and (principal or child.hypothesis in shares)
                ):
                    children.append(changed(child, *changes[target])._replace(weight=odds))
        total = 1 + sum(each.weight for each in children)
        found.append(parent._replace(weight=parent.weight / total))
        for each in children:
            if each.weight / total < switching.LIKELY:
                each = each.with_mode(MEMBER, 0)
            found.append(each._replace(weight=parent.weight * each.weight / total))
    return merged(coarser(found))


def changed(component, row, kept, shift, sd):
    axis = np.eye(len(component.mean))[int(row)]
    change = np.diag(1 - (1 - kept) * axis)
    covariance = change @ component.covariance @ change + np.diag(sd**2 * axis)
    return component._replace(mean=change @ component.mean + shift * axis, covariance=covariance)


def level(channel, log_a):
    if log_a < NO_CRACK + 1:
        return channel.blank
    return np.interp(math.exp(min(log_a, 30)), channel.lengths_mm, channel.values)


def moved(model, modes, gap, state, noise):
    """The state after a gap that a reading by a gauge ends, and then that reading."""
    after, crack_noises = state.copy(), model.growth.noises
    cycles = gap.cycles * PRIORS.regimes[modes[REGIME]].pace
    after[:4] = grow(model.growth, state[:4], cycles, noise[:crack_noises])
    for source, channel in enumerate(model.channels):
        own, fault = after[row_of(source) : row_of(source + 1)], modes[columns.fault_column(source)]
        if source == gap.reading.source:
            fresh, noise_level = noise[crack_noises:], modes[columns.level_column(source)]
            own[3:] = biases_after(channel, noise_level, gap.reading.cycles, own[3:], fresh)
            if fault != SOUND:
                own[1] += (
                    PRIORS.severity_walk * math.sqrt(gap.reading.cycles / model.life) * fresh[3]
                )
        offset, severity, now = own[0], own[1], level(channel, after[0])
        if fault == SOUND:
            own[2] = (1 + channel.gain_sd * severity) * now + channel.offset_sd * offset
        else:
            share, drift = PRIORS.faults[fault].share, PRIORS.faults[fault].drift
            own[2] += (share.mean + share.sd * severity) * (now - level(channel, state[0]))
            own[2] += (drift.mean + drift.sd * severity) * channel.span * gap.cycles / model.life
        if source == gap.reading.source:
            reading = own[2] + channel.sd * (own[3] + own[4])
    return np.append(after, reading)


def biases_after(channel, noise_level, cycles, biases, fresh):
    (fast_sd, slow_sd), kept = (
        channel.biases[noise_level],
        math.exp(-cycles / channel.fast_bias_cycles),
    )
    fast = kept * biases[0] + fast_sd * math.sqrt(1 - kept**2) * fresh[0]
    swing = expm(np.array([[0, 1], [-1, -2]]) * cycles / channel.slow_bias_cycles[noise_level])
    root = np.linalg.cholesky(np.eye(2) - swing @ swing.T)
    return [fast, *(swing @ biases[1:] + slow_sd * root @ fresh[1:3])]


def linearised(kalman, function, centre, spread):
    """About `centre`, by points along the columns of `spread`. Gives the value at the origin, the
    slopes, the covariance of the errors, and the last output's curvature."""
    middle, step = function(centre), kalman.spacing
    ups, downs = (
        np.array([function(centre + way * arm) for arm in spread.T]) for way in (step, -step)
    )
    slopes = (ups - downs).T / (2 * step) @ np.linalg.inv(spread)
    curvatures = (ups + downs - 2 * middle).T / (2 * step**2)
    errors = curvatures if kalman.curved else 0 * curvatures
    value = middle + errors.sum(axis=1) - slopes @ centre
    return value, slopes, step**2 * errors @ errors.T, abs(curvatures[-1]).sum()


def within(vector, longest):
    return vector * longest / max(np.linalg.norm(vector), longest)


def settled(kalman, function, size, value, sd):
    """One normal, linearised again about its posterior until that holds."""

    def posterior(linear):
        mean, slopes, errors, _ = linear
        total = math.sqrt(slopes[-1] @ slopes[-1] + errors[-1, -1] + sd**2)
        direction, narrowing = slopes[-1] / total, 0.99 / (1 + sd / total)
        root = np.eye(size) - narrowing * np.outer(direction, direction)
        return within(direction * (value - mean[-1]) / total, 6), root

    centre = np.zeros(size)
    target, spread = posterior(linearised(kalman, function, centre, np.eye(size)))
    for stride in STRIDES:
        centre = centre + within(target - centre, stride)
        linear, last = linearised(kalman, function, centre, spread), spread
        target, spread = posterior(linear)
        far = np.linalg.norm(np.linalg.solve(last, target - centre))
        if np.linalg.norm(target - centre) < 1 and linear[3] * far**2 < 0.1 * sd:
            break
    return linear


def predict(belief, roots, model, gap):
    """The reading is the last row. Sigma points depend on the root, so that is given too."""
    found = []
    for each, root in zip(belief, roots, strict=True):

        def function(point, each=each, root=root):
            state = each.mean + root @ point[: len(root)]
            return moved(model, each.modes, gap, state, point[len(root) :])

        size = len(root) + model.growth.noises + 4
        mean, slopes, errors, _ = linearised(model.kalman, function, np.zeros(size), np.eye(size))
        found.append(each._replace(mean=mean, covariance=slopes @ slopes.T + errors))
    return found


def corrected(mean, covariance, value, sd):
    """Kalman's update by a reading of the last row, which it then drops; and the density."""
    variance = covariance[-1, -1] + sd**2
    gain = covariance[:, -1] / variance
    after = covariance - variance * np.outer(gain, gain)
    density = norm.pdf(value, mean[-1], math.sqrt(variance))
    return (mean + gain * (value - mean[-1]))[:-1], after[:-1, :-1], density


def update(aged, settled, value, sds, clutter):
    taken = []
    for each, sd in zip(settled, sds, strict=True):
        mean, covariance, density = corrected(each.mean, each.covariance, value, sd)
        taken.append(Component(each.modes, each.weight * density, mean, covariance))
    aside = [
        Component(each.modes, each.weight * clutter, each.mean[:-1], each.covariance[:-1, :-1])
        for each in aged
    ]
    children = [each.with_mode(SET_ASIDE, 0) for each in taken]
    children += [each.with_mode(SET_ASIDE, 1) for each in aside]
    return normalised(children), sum(each.weight for each in children)


def normalised(belief):
    total = sum(each.weight for each in belief)
    return [each._replace(weight=each.weight / total) for each in belief]


def reduce(belief, limit):
    """Where there is one history, and nothing is split."""
    belief = coarser(normalised(belief))
    merits, leader = shares_of(belief), leader_of(belief)
    for each in {each.modes for each in belief}:
        differences = {n for n in range(MEMBER + 1, len(each)) if each[n] != leader[n]}
        if len(differences) <= 1 and not differences & {HISTORY, SET_ASIDE}:
            merits[each[MEMBER + 1 :]] *= reduction.ADJACENT
    best = sorted(merits, key=merits.get, reverse=True)[:limit]
    kept = {each for each in best if merits[each] >= reduction.NEGLIGIBLE}
    return normalised(merged(each for each in belief if each.hypothesis in kept))
