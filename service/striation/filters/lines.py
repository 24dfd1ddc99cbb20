"""A function along parallel lines through a belief, for probabilities that no sample can reach."""

import numpy as np

from striation.documents import Array
from striation.filters.interface import StateFunction
from striation.filters.mixture import Layout, Mixture, cross
from striation.filters.moments import even_normals

# The lines point at the likeliest state that is this many sds into the lower tail.
DEPTH = 4.0
ROUNDING = 1e-12


def lines(
    mixture: Mixture, function: StateFunction, noises: int, scores: Array, last_noise: bool = False
) -> tuple[Array, Array]:
    """(The function at `scores` by line, the lines' weights). They may run along the last noise."""
    members, size = len(mixture.means), mixture.means.shape[1] + noises
    centre = np.zeros((members, size, 1))
    probes = np.eye(size + 1)[[size] * members]
    for _ in range(0 if last_noise else 4):
        probes = mixture.evaluate(function, centre + cross(size, 0.05)).reshape(members, -1)
        gradients = probes[:, 1 : size + 1] - probes[:, size + 1 :]
        direction = gradients / (np.linalg.norm(gradients, axis=1, keepdims=True) + 1e-300)
        centre = (centre - DEPTH * direction[:, :, None]) / 2
    # Where the function is level, its gradient is rounding, and may point the wrong way.
    level = np.ptp(probes, axis=1) <= ROUNDING * abs(probes[:, 0])
    probes[level] = np.eye(probes.shape[1])[size]
    halves = [even_normals(size, 16 if each > 0.25 else 4).T for each in mixture.weights]
    counts = np.array([2 * len(half) for half in halves])
    across = np.concatenate([side * half for half in halves for side in (1, -1)])
    weights = (mixture.weights / counts).repeat(counts)
    layout = Layout(
        np.arange(members).repeat(counts * len(scores)),
        np.tile(scores, len(across)),
        weights,
        across.repeat(len(scores), axis=0),
    )
    return mixture.along(function, probes, layout).reshape(-1, len(scores)), weights
