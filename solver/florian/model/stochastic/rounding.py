"""Probabilities in floating point, where 0 and 1 keep their meaning: impossible and certain."""

import math
from collections.abc import Sequence
from decimal import Decimal

TINY = 1e-300
"""Below this a product has lost digits, so it is shown as an underflow."""
ALMOST_ZERO = math.ulp(0.0)
ALMOST_ONE = math.nextafter(1.0, 0.0)


def as_float(exact: Decimal) -> float:
    """The nearest float that is not 0 or 1 unless the number is."""
    value = float(exact)
    if value == 0 and exact > 0:
        return ALMOST_ZERO
    return ALMOST_ONE if value == 1 and exact < 1 else value + 0.0  # Adding 0.0 turns -0.0 into 0.0.


def product(factors: Sequence[float]) -> float:
    return math.prod(factors, start=1.0) or (ALMOST_ZERO if all(factors) else 0.0)


def share_of(part: int, whole: int) -> float:
    """0 only for none, and 1 only for all, however large the counts."""
    return min(max(part / whole, ALMOST_ZERO), ALMOST_ONE) if 0 < part < whole else float(part > 0)
