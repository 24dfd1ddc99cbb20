"""An exponential for compiled loops.

The C library's takes one number at a time. This is plain arithmetic, so the compiler runs it on
several at once.
"""

import math

import numpy as np

from striation.compiled import inlined

# The exponent is bounded, so that one absurd particle cannot overflow.
LARGEST = 150.0
# A sum with this has no bits left for a fraction, so its lowest bits hold the nearest whole number.
ROUNDER = 1.5 * 2.0**52
# ln 2 in two parts. The first is so short that its product with a whole number is exact.
LN2_HIGH = round(math.log(2) * 2**32) / 2**32
LN2_LOW = -4.2009150726810846e-11
# Within half of ln 2 from zero, the Taylor series reaches the last digit by its twelfth power.
SERIES = tuple(1 / math.factorial(power) for power in range(13))
EXPONENT_BIAS, FRACTION_BITS = 1023, 52


@inlined
def exp(exponent: float) -> float:
    """As 2ⁿ · exp(rest), where n is the nearest whole number of times that ln 2 goes in."""
    exponent = min(max(exponent, -LARGEST), LARGEST)
    rounded = np.float64(exponent * (1 / math.log(2)) + ROUNDER)
    n = rounded - ROUNDER
    rest = exponent - n * LN2_HIGH - n * LN2_LOW
    fourth = (rest * rest) * (rest * rest)
    # Taking four terms at a time lets the processor work on the groups side by side.
    tail = _four_terms(8, rest) + fourth * SERIES[12]
    series = _four_terms(0, rest) + fourth * (_four_terms(4, rest) + fourth * tail)
    power_of_two = np.int64((rounded.view(np.int64) + EXPONENT_BIAS) << FRACTION_BITS)
    return float(series * power_of_two.view(np.float64))


@inlined
def _four_terms(first: int, x: float) -> float:
    low, high = SERIES[first] + x * SERIES[first + 1], SERIES[first + 2] + x * SERIES[first + 3]
    return low + x * x * high
