"""Newman and Raju's equations (NASA TM-85793) for part-through cracks.

The depth is a, the surface length c and the thickness t, in mm. The angle is 0 at the surface and a
right angle at the deep end. Each K is in MPa√m under a tension of 1 MPa.
"""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval

from striation.documents import Array
from striation.mechanics.geometry.base import root_secant

# Their μ under tension. The hole's stress is read at c · cos(μ · angle) from its edge.
TENSION_MU = 0.85


def surface_crack(a: Array, c: Array, t: float, width: float, angle: float) -> Array:
    return _semi_ellipse(a, c, t, angle) * root_secant(np.pi * c / width * np.sqrt(a / t))


def surface_bending(a: Array, c: Array, t: float, angle: float) -> Array:
    """Their H: the K of an outer fibre's bending stress, over that of the same tension."""
    long, x, v = a <= c, np.minimum(a / c, c / a), a / t
    g11 = np.where(long, -0.34 - 0.11 * x, -0.04 - 0.41 * x)
    g12 = np.where(long, 0, 0.55 - 1.93 * x**0.75 + 1.38 * x**1.5)
    g21 = np.where(long, -1.22 - 0.12 * x, -2.11 + 0.77 * x)
    g22 = 0.55 + np.where(long, 0.47 * x**1.5 - 1.05 * x**0.75, 0.14 * x**1.5 - 0.72 * x**0.75)
    surface, deep = 1 + g11 * v + g12 * v**2, 1 + g21 * v + g22 * v**2
    return surface + (deep - surface) * math.sin(angle) ** (0.2 + x + 0.6 * v)


def corner_crack(a: Array, c: Array, t: float, radius: float, cracks: int, angle: float) -> Array:
    """At an open hole in a wide plate."""
    near = nearness(c, radius, angle)
    concentration = 1 + near * (0.358 + near * (1.425 + near * (2.156 * near - 1.578)))
    area = a * c / (t * radius)
    alone = np.sqrt((4 / np.pi + area / 2) / (4 / np.pi + area)) if cracks == 1 else 1  # Shah's
    return np.asarray(quarter_ellipse(a, c, t, near, angle) * concentration * alone)


def corner_bending(a: Array, c: Array, t: float, angle: float) -> Array:
    """Their H for a corner crack at a hole."""
    long, x, v = a <= c, a / c, a / t

    def cubic(if_long: list[tuple[float, ...]], if_deep: list[tuple[float, ...]]) -> Array:
        """1 + G1 v + G2 v² + G3 v³. Each G is a polynomial in a / c, or in c / a if deep."""
        pairs = zip(if_long, if_deep, strict=True)
        g1, g2, g3 = (np.where(long, polyval(x, one), polyval(1 / x, two)) for one, two in pairs)
        return 1 + v * (g1 + v * (g2 + v * g3))

    surface = cubic(
        [(-0.43, -0.74, -0.84), (1.25, -1.19, 4.39), (-1.94, 4.22, -5.51)],
        [(-2.07, 0.06), (4.35, 0.16), (-2.93, -0.3)],
    )
    deep = cubic(
        [(-1.5, -0.04, -1.73), (1.71, -3.17, 6.84), (-1.28, 2.71, -5.22)],
        [(-3.64, 0.37), (5.87, -0.49), (-4.32, 0.53)],
    )
    power = np.where(long, 0.1 + 1.3 * v + 1.1 * x - 0.7 * x * v, 0.2 + 1 / x + 0.6 * v)
    return surface + (deep - surface) * math.sin(angle) ** power


def bending_mu(a: Array, t: float) -> Array:
    return TENSION_MU - 0.25 * (a / t) ** 0.25


def quarter_ellipse(a: Array, c: Array, t: float, near: Array, angle: float) -> Array:
    """A corner crack's K without the hole's stress concentration, which depends on its load."""
    aspect, depth = a / c, a / t
    g3 = np.where(aspect <= 1, 1 + 0.04 * aspect, 1.13 - 0.09 / aspect)
    g3 *= (1 + 0.1 * (1 - math.cos(angle)) ** 2) * (0.85 + 0.15 * depth**0.25)
    g4 = 1 - 0.7 * (1 - depth) * (aspect - 0.2) * np.maximum(1 - aspect, 0)
    return np.asarray(_semi_ellipse(a, c, t, angle) * g3 * g4 / (1 + 0.13 * near**2))


def reach(c: Array, angle: float, mu: Array | float = TENSION_MU) -> Array:
    """How far from a hole this point of the front is taken to be."""
    return c * np.cos(mu * angle)


def nearness(c: Array, radius: float, angle: float, mu: Array | float = TENSION_MU) -> Array:
    """Of this point of the front to the hole: 1 at its edge, and 0 far away."""
    return radius / (radius + reach(c, angle, mu))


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
