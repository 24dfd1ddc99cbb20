"""A distribution as a reply gives it, and that of the remaining useful life (RUL)."""

from striation.documents import Document


class Distribution(Document):
    mean: float
    sd: float
    p05: float
    p50: float
    p95: float


class Quantile(Document):
    p: float
    cycles: float


class Life(Distribution):
    """Cycles left: zero for a crack already critical, and the horizon for one that outlasts it."""

    quantiles: tuple[Quantile, ...]
    horizon: float
    probability_beyond_horizon: float
    """Above zero, the mean and the sd are lower bounds."""
