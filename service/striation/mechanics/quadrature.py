"""Gauss-Legendre rules, and where a growth curve must be cut for them to hold.

A rule cannot cross a step, as where small cycles pass their threshold, nor the bumps of a rough
beta table. So each curve is tried once against its exact integral, and cut into panels.
"""

import math

import numpy as np

from striation.compiled import compiled, inlined
from striation.documents import Array

# Three rules end to end: 3 points for a short span, 6 for a longer one, 12 for the rest.
_RULES = np.hstack([np.polynomial.legendre.leggauss(order) for order in (3, 6, 12)])
NODES, WEIGHTS = (_RULES[0] + 1) / 2, _RULES[1] / 2
SHORT_SPAN, MIDDLE_SPAN = 0.2, 0.8
MOST_NODES = 12
TOLERANCE = 0.0025


@inlined
def rule_for(span: float) -> range:
    """The places of its nodes in `NODES` and `WEIGHTS`."""
    order = 3 if span < SHORT_SPAN else 6 if span < MIDDLE_SPAN else MOST_NODES
    return range(order - 3, 2 * order - 3)


@compiled
def cuts(places: Array, log_paces: Array) -> Array:
    """The places between which the rules integrate the exponential of each row, over any span.

    It works down from the last place, so that the spans which end a life are cut the least.
    """
    rows, count = log_paces.shape
    # Both are summed from the last cut: the exact integral, and the kinks, which are the changes
    # of slope that the curvature beside them does not explain.
    exact, kinks, curvature = np.zeros((rows, count)), np.zeros((rows, count)), np.zeros(rows)
    is_cut, top, low = np.zeros(count, np.bool_), count - 1, count - 2
    while low >= 0:
        sound = True
        for row in range(rows):
            logs, width = log_paces[row], places[low + 1] - places[low]
            rise = logs[low + 1] - logs[low]
            cell = width * math.exp(logs[low]) * (math.expm1(rise) / rise if rise else 1.0)
            exact[row, low] = exact[row, low + 1] + cell
            if low + 1 < top:
                above = (logs[low + 2] - logs[low + 1]) / (places[low + 2] - places[low + 1])
                bend, both = above - rise / width, places[low + 2] - places[low]
                kinks[row, low] = kinks[row, low + 1] + abs(bend - curvature[row] * both)
                curvature[row] = bend / both
                sound = sound and _hold(places, logs, exact[row], kinks[row], low, top)
        if sound:
            low -= 1
        else:
            top = low + 1
            is_cut[top], exact[:, top], kinks[:, low : top + 1], curvature[:] = True, 0.0, 0.0, 0.0
    return places[is_cut]


@inlined
def _hold(places: Array, logs: Array, exact: Array, kinks: Array, low: int, top: int) -> bool:
    """Whether the rules hold from this place, over spans of ever fewer cells."""
    # A long span changes little from one start to the next, so few starts try those.
    cells = min(top - low, len(places) if low % 16 == 0 else 128 if low % 4 == 0 else 32)
    while cells > 1:
        high = low + cells
        kinked = (kinks[low] - kinks[high - 1]) * (places[high] - places[low]) > 0.02
        if not kinked and abs(logs[high] - logs[low]) < 3:
            break
        ratio = _gauss(places, logs, low, high) / (exact[low] - exact[high])
        if not abs(ratio - 1) < TOLERANCE:
            return False
        cells -= 1 + cells // 7
    return True


@inlined
def _gauss(places: Array, logs: Array, low: int, high: int) -> float:
    span, total, cell = places[high] - places[low], 0.0, low
    for node in rule_for(span):
        place, above = places[low] + NODES[node] * span, high
        while above - cell > 1:
            middle = (cell + above) // 2
            cell, above = (middle, above) if places[middle] <= place else (cell, middle)
        part = (place - places[cell]) / (places[cell + 1] - places[cell])
        total += WEIGHTS[node] * math.exp(logs[cell] + part * (logs[cell + 1] - logs[cell]))
    return span * total
