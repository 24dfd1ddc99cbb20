"""Stress intensities, net sections and growth laws, one number at a time and from their sources.

A crack has the length c on the surface and the depth a. A through crack has a ≥ the thickness.
"""

from math import cos, exp, inf, log, pi, radians, sin, sqrt, tan

# The normal score of the threshold that a life goes by.
LOW_THRESHOLD = -2.33


def ligament_mm(geometry):
    match geometry["kind"]:
        case "infinite_plate":
            return inf
        case "beta_table":
            return geometry["points"][-1]["crack_mm"]
        case "edge_crack" | "compact_tension":
            return geometry["width_mm"]
    return (geometry["width_mm"] - geometry.get("diameter_mm", 0)) / 2


def k_at_both_ends(geometry, c, a):
    """Under 1 MPa: on the surface, then at the deep end."""
    if a >= geometry.get("thickness_mm", inf):
        return (_through_beta(geometry, c) * sqrt(pi * c / 1000),) * 2
    match geometry["kind"]:
        case "surface_crack":
            return [_surface_crack(geometry, c, a, angle) for angle in (0, pi / 2)]
        case "corner_crack":
            return [_corner_crack(geometry, c, a, angle) for angle in (0, pi / 2)]
        case "lug_corner_crack":
            return [handbook_corner(geometry, c, a, radians(angle)) for angle in (10, 80)]


def _through_beta(geometry, c):
    width, diameter = geometry.get("width_mm"), geometry.get("diameter_mm")
    match geometry["kind"]:
        case "infinite_plate":
            return 1
        case "beta_table":  # of two points, the first at zero
            first, last = geometry["points"]
            return first["beta"] + (last["beta"] - first["beta"]) * c / last["crack_mm"]
        case "center_crack" | "surface_crack":
            return _root_secant(pi * c / width)
        case "edge_crack":  # Tada
            x = pi * c / 2 / width
            return sqrt(tan(x) / x) * (0.752 + 2.02 * c / width + 0.37 * (1 - sin(x)) ** 3) / cos(x)
        case "compact_tension":  # ASTM E647
            x = c / width
            fit = 0.886 + 4.64 * x - 13.32 * x**2 + 14.72 * x**3 - 5.6 * x**4
            return (2 + x) / (1 - x) ** 1.5 * fit / sqrt(pi * x)
        case "hole" | "corner_crack":
            z, cracks = diameter / (diameter + 2 * c), geometry["cracks"]
            wide = _f0(z) if cracks == 1 else (1 + z / 2) * (1 + 1.243 * z**3)
            return wide * _root_secant(_hole(geometry)) * _root_secant(_flaw(geometry, c))
        case "lug_corner_crack":
            z = diameter / (diameter + 2 * c)
            finite = _root_secant(_hole(geometry)) * _root_secant(_flaw(geometry, c))
            return (_f0(z) * diameter / 2 / width + _f1(z)) * finite


def _surface_crack(geometry, c, a, angle):
    t = geometry["thickness_mm"]
    return _ellipse(c, a, t, angle) * _root_secant(pi * c / geometry["width_mm"] * sqrt(a / t))


def _corner_crack(geometry, c, a, angle):
    """Newman and Raju's, but that the hole counts in full in the correction for the width."""
    t, radius, hole = geometry["thickness_mm"], geometry["diameter_mm"] / 2, _hole(geometry)
    z = 1 / (1 + c / radius * cos(0.85 * angle))
    g2 = (1 + 0.358 * z + 1.425 * z**2 - 1.578 * z**3 + 2.156 * z**4) / (1 + 0.13 * z**2)
    finite = _root_secant(hole) * _root_secant(hole + (_flaw(geometry, c) - hole) * sqrt(a / t))
    k = _ellipse(c, a, t, angle) * g2 * _g3_g4(c, a, t, angle) * finite
    if geometry["cracks"] == 2:
        return k
    return k * sqrt((4 / pi + a * c / (2 * t * radius)) / (4 / pi + a * c / (t * radius)))


def handbook_corner(geometry, c, a, angle):
    """One crack, by the US Air Force's handbook: in a lug, or else at an open hole."""
    width, diameter, t = geometry["width_mm"], geometry["diameter_mm"], geometry["thickness_mm"]
    z = 1 / (1 + 2 * c / diameter * cos(0.85 * angle))
    loaded = _f0(z)
    if geometry["kind"] == "lug_corner_crack":
        bearing = _f1(z) * sqrt((width + diameter) / (width - diameter))
        loaded = _f0(z) * diameter / 2 / width + bearing
    finite = _root_secant(_hole(geometry)) * _root_secant(_flaw(geometry, c) * sqrt(a / t))
    return loaded / (1 + 0.13 * z**2) * _ellipse(c, a, t, angle) * _g3_g4(c, a, t, angle) * finite


def handbook_fastener(geometry, c, a=inf, angle=0):
    """One crack at a fastener hole, by the same handbook. Its sum is of three stresses."""
    width, diameter = geometry["width_mm"], geometry["diameter_mm"]
    edge, transfer = geometry.get("edge_distance_mm", width / 2), geometry.get("load_transfer", 0)
    bypass, bearing = 1 - transfer, transfer * width / diameter
    flaw, skew = pi / 2 * (diameter + c) / (2 * edge - c), diameter / edge - 2 * diameter / width
    offset = sqrt(sin(skew) / skew) if skew else 1
    if a >= (t := geometry.get("thickness_mm", inf)):
        z = 1 / (1 + 2 * c / diameter)
        total = bypass * _f0(z) + bearing * (_f0(z) * diameter / 2 / width + _f1(z))
        return total * _root_secant(flaw) * offset * sqrt(pi * c / 1000)
    z, bent = (1 / (1 + 2 * c / diameter * cos(mu * angle)) for mu in (0.85, _bent_mu(a / t)))
    g0, g2 = (_f0(each) / (1 + 0.13 * each**2) for each in (z, bent))
    g1 = _f1(z) * sqrt((width + diameter) / (width - diameter)) / (1 + 0.13 * z**2)
    total = bypass * g0 + bearing * (g0 * diameter / 2 / width + g1)
    total += geometry.get("bending_ratio", 0) * g2 * _corner_h(a / c, a / t, angle)
    finite = _root_secant(_hole(geometry)) * _root_secant(flaw * sqrt(a / t)) * offset
    return total * _ellipse(c, a, t, angle) * _g3_g4(c, a, t, angle) * finite


def _bent_mu(v):
    return 0.85 - 0.25 * v**0.25


def _corner_h(x, v, angle):
    if x <= 1:
        p = 0.1 + 1.3 * v + 1.1 * x - 0.7 * x * v
        h1 = 1 + (-0.43 - 0.74 * x - 0.84 * x**2) * v + (1.25 - 1.19 * x + 4.39 * x**2) * v**2
        h1 += (-1.94 + 4.22 * x - 5.51 * x**2) * v**3
        h2 = 1 + (-1.5 - 0.04 * x - 1.73 * x**2) * v + (1.71 - 3.17 * x + 6.84 * x**2) * v**2
        h2 += (-1.28 + 2.71 * x - 5.22 * x**2) * v**3
    else:
        p = 0.2 + 1 / x + 0.6 * v
        h1 = 1 + (-2.07 + 0.06 / x) * v + (4.35 + 0.16 / x) * v**2 + (-2.93 - 0.3 / x) * v**3
        h2 = 1 + (-3.64 + 0.37 / x) * v + (5.87 - 0.49 / x) * v**2 + (-4.32 + 0.53 / x) * v**3
    return h1 + (h2 - h1) * sin(angle) ** p


def _ellipse(c, a, t, angle):
    """Newman and Raju's half ellipse in a wide plate."""
    v = a / t
    if a <= c:
        x = a / c
        m = 1.13 - 0.09 * x, -0.54 + 0.89 / (0.2 + x), 0.5 - 1 / (0.65 + x) + 14 * (1 - x) ** 24
        g = 1 + (0.1 + 0.35 * v**2) * (1 - sin(angle)) ** 2
        along = ((x * cos(angle)) ** 2 + sin(angle) ** 2) ** 0.25
    else:
        x = c / a
        m = sqrt(x) * (1 + 0.04 * x), 0.2 * x**4, -0.11 * x**4
        g = 1 + (0.1 + 0.35 * x * v**2) * (1 - sin(angle)) ** 2
        along = ((x * sin(angle)) ** 2 + cos(angle) ** 2) ** 0.25
    q = 1 + 1.464 * x**1.65
    return (m[0] + m[1] * v**2 + m[2] * v**4) * g * along * sqrt(pi * a / 1000 / q)


def _g3_g4(c, a, t, angle):
    g3 = (1 + 0.1 * (1 - cos(angle)) ** 2) * (0.85 + 0.15 * (a / t) ** 0.25)
    if a > c:
        return g3 * (1.13 - 0.09 * c / a)
    return g3 * (1 + 0.04 * a / c) * (1 - 0.7 * (1 - a / t) * (a / c - 0.2) * (1 - a / c))


def _f0(z):
    return 0.7071 + 0.7548 * z + 0.3415 * z**2 + 0.642 * z**3 + 0.9196 * z**4


def _f1(z):
    return 0.078 * z + 0.7588 * z**2 - 0.4293 * z**3 + 0.0644 * z**4 + 0.651 * z**5


def _hole(geometry):
    return pi * geometry["diameter_mm"] / 2 / geometry["width_mm"]


def _flaw(geometry, c):
    """The same angle for the hole and its cracks together."""
    width, diameter = geometry["width_mm"], geometry["diameter_mm"]
    if geometry.get("cracks", 1) == 2:
        return pi * (diameter + 2 * c) / 2 / width
    return pi * (diameter + c) / 2 / (width - c)


def _root_secant(angle):
    return 1 / sqrt(cos(angle))


def net_section(geometry, c, a):
    """The stress at plastic collapse, over the yield stress."""
    width, diameter = geometry.get("width_mm"), geometry.get("diameter_mm", 0)
    if a < geometry.get("thickness_mm", inf):  # a through crack of the same area
        c *= pi / 4 * a / geometry["thickness_mm"]
    match geometry["kind"], geometry.get("cracks"):
        case ("infinite_plate" | "beta_table", _):
            return 1
        case ("edge_crack", _):
            return (sqrt(c**2 + (width - c) ** 2) - c) / width
        case ("compact_tension", _):
            return (sqrt(2 * (width**2 + c**2)) - width - c) / width
        case ("lug_corner_crack", _):
            return (width - diameter - 2 * c) / diameter
        case (_, 1):  # with a band in compression at the far edge, so that it carries no moment
            return (sqrt(width**2 - 2 * c * (diameter + c)) - diameter - c) / width
    return (width - diameter - 2 * c) / width


def growth_mm(law, k_max, k_min, size_mm):
    """In one cycle, at an end of the front of this size. Laws are in metres and MPa√m."""
    if law["kind"] == "growth_curve":  # of two points
        (first, last), (_, cycles) = law["crack_mm"], law["cycles"]
        return size_mm * ((last / first) ** (1 / cycles) - 1)
    delta_k, ratio = k_max - k_min, k_min / k_max
    lowered = sqrt(size_mm / (size_mm + law.get("intrinsic_mm", 0)))
    lowered *= exp(LOW_THRESHOLD * law.get("threshold_sd", 0))
    if law["kind"] == "table":
        return 1000 * _by_table(law, delta_k, ratio, lowered)
    c, m = 1000 * 10 ** law["log10_c"]["mean"], law["m"]["mean"]
    match law["kind"]:
        case "paris":
            return c * delta_k**m
        case "walker":
            gamma = law["gamma"] if ratio > 0 else law.get("gamma_negative", 0)
            effective = k_max * (1 - ratio) ** gamma
            return c * effective**m if effective >= lowered * law["threshold"] else 0
        case "nasgro":
            if k_max >= law["k_crit"]:
                return inf
            opening, at_zero = _opening(law, ratio), _opening(law, 0)
            power = 1 + (law["c_th"] if ratio >= 0 else 0) * ratio
            threshold = law["threshold"] / ((1 - opening) / (1 - at_zero) / (1 - ratio)) ** power
            if delta_k <= lowered * threshold:
                return 0
            near_threshold = (1 - lowered * threshold / delta_k) ** law["p"]
            near_fracture = (1 - k_max / law["k_crit"]) ** law["q"]
            return c * (k_max * (1 - opening)) ** m * near_threshold / near_fracture


def _opening(law, ratio):
    """Newman's, at a peak of 0.3 of the flow stress."""
    alpha = law["alpha"]
    a0 = (0.825 - 0.34 * alpha + 0.05 * alpha**2) * cos(pi * 0.3 / 2) ** (1 / alpha)
    a1 = (0.415 - 0.071 * alpha) * 0.3
    if ratio < 0:
        return a0 + a1 * ratio
    a3 = 2 * a0 + a1 - 1
    return max(ratio, a0 + a1 * ratio + (1 - a0 - a1 - a3) * ratio**2 + a3 * ratio**3)


def _by_table(law, delta_k, ratio, lowered):
    """Of two rates and two curves. Above the higher ratio, the same Kmax gives the same rate."""
    low, high = law["curves"]
    held = min(max(ratio, low["stress_ratio"]), high["stress_ratio"])
    across = log((1 - held) / (1 - low["stress_ratio"]))
    across /= log((1 - high["stress_ratio"]) / (1 - low["stress_ratio"]))
    first, last = (
        x ** (1 - across) * y**across * min((1 - ratio) / (1 - held), 1)
        for x, y in zip(low["delta_k"], high["delta_k"], strict=True)
    )
    if law["arrests"] and delta_k < lowered * first:
        return 0
    slow, fast = law["rate"]
    return slow * (fast / slow) ** (log(delta_k / first) / log(last / first))


def curve_scaling(law, period, usual):
    """A growth curve's rate under one period of (peak, valley) cycles, over that under its own."""

    def damage(units, gamma_negative):
        ranges = [
            peak * (1 - valley / peak) ** (0.5 if valley > 0 else gamma_negative)
            for unit in units
            for peak, valley in unit
        ]
        return sum(each ** law["m"] for each in ranges) / len(units)

    return max(damage(period, gamma) / damage(usual, gamma) for gamma in (0, 0.2))
