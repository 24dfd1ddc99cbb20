"""Newman and Raju's equations (NASA TM-85793) for part-through cracks under tension.

The depth is a, the surface length c and the thickness t, in mm. The angle is 0 at the surface and a
right angle at the deep end. Each gives K in MPa√m under 1 MPa.
"""

import math

import numpy as np

from striation.documents import Array


def surface_crack(a: Array, c: Array, t: float, width: float, angle: float) -> Array:
    return _semi_ellipse(a, c, t, angle) * _secant(np.pi * c / width * np.sqrt(a / t))


def corner_crack(a: Array, c: Array, t: float, radius: float, cracks: int, angle: float) -> Array:
    """At an open hole in a wide plate."""
    near = nearness(c, radius, angle)
    concentration = 1 + near * (0.358 + near * (1.425 + near * (2.156 * near - 1.578)))
    area = a * c / (t * radius)
    alone = np.sqrt((4 / np.pi + area / 2) / (4 / np.pi + area)) if cracks == 1 else 1  # Shah's
    return np.asarray(quarter_ellipse(a, c, t, radius, angle) * concentration * alone)


def quarter_ellipse(a: Array, c: Array, t: float, radius: float, angle: float) -> Array:
    """A corner crack's K without the hole's stress concentration, which depends on its load."""
    aspect, depth = a / c, a / t
    g3 = np.where(aspect <= 1, 1 + 0.04 * aspect, 1.13 - 0.09 / aspect)
    g3 *= (1 + 0.1 * (1 - math.cos(angle)) ** 2) * (0.85 + 0.15 * depth**0.25)
    g4 = 1 - 0.7 * (1 - depth) * (aspect - 0.2) * np.maximum(1 - aspect, 0)
    relief = 1 + 0.13 * nearness(c, radius, angle) ** 2
    return np.asarray(_semi_ellipse(a, c, t, angle) * g3 * g4 / relief)


def width_factor(
    depth: Array, c: Array, width: float, radius: float, cracks: int, whole_hole: bool
) -> Array:
    """K of a corner crack at a central hole in a strip, over that in a wide plate.

    `depth` is a / t. Newman and Raju weight the hole and its cracks together by its root, so half
    of the hole's effect fades out with the crack. With `whole_hole` only the cracks are weighted,
    since the hole is through at any depth. A tiny crack then sees the strip's true concentration.
    """
    hole = np.pi * radius / width
    flawed = np.pi * (2 * radius + cracks * c) / (2 * width - 4 * c + 2 * cracks * c)
    unweighted = hole if whole_hole else 0.0
    return _secant(unweighted + (flawed - unweighted) * np.sqrt(depth)) / math.sqrt(math.cos(hole))


def reach(c: Array, angle: float) -> Array:
    """How far from a hole this point of the front is taken to be."""
    return c * math.cos(0.85 * angle)


def nearness(c: Array, radius: float, angle: float) -> Array:
    """Of this point of the front to the hole: 1 at its edge, and 0 far away."""
    return radius / (radius + reach(c, angle))


def _semi_ellipse(a: Array, c: Array, t: float, angle: float) -> Array:
    """In a wide plate."""
    long, flat, square = a <= c, np.minimum(a / c, c / a), (a / t) ** 2
    m1 = np.where(long, 1.13 - 0.09 * flat, np.sqrt(flat) * (1 + 0.04 * flat))
    m2 = np.where(long, 0.89 / (0.2 + flat) - 0.54, 0.2 * flat**4)
    m3 = np.where(long, 0.5 - 1 / (0.65 + flat) + 14 * (1 - flat) ** 24, -0.11 * flat**4)
    g = 1 + (0.1 + 0.35 * np.where(long, 1, flat) * square) * (1 - math.sin(angle)) ** 2
    along = np.sqrt(np.hypot(a * math.cos(angle), c * math.sin(angle)) / np.maximum(a, c))
    shape = 1 + 1.464 * flat**1.65
    return np.asarray(
        (m1 + square * (m2 + square * m3)) * g * along * np.sqrt(np.pi * a / 1000 / shape)
    )


def _secant(angle: Array) -> Array:
    return np.cos(np.minimum(angle, np.pi / 2 - 1e-9)) ** -0.5
