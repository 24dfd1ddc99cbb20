"""A model, compiled to the arrays that the filters work on."""

import math
from functools import lru_cache, partial

import numpy as np

from striation.documents import Array, Notice
from striation.filters.interface import Motion
from striation.mechanics.curve import tabulate
from striation.mechanics.growth import (
    CRACK_STATES,
    GRID,
    LEVEL,
    LOG_A,
    SCATTER,
    SLOPE,
    Growth,
    grow,
    mean_curve,
)
from striation.mechanics.laws import LN10, SCALES
from striation.mechanics.loading import Loading
from striation.sensing.damage_index import Response
from striation.tracking.events import InitialCrack, Load
from striation.tracking.model import Model

# The standard deviations of ln a and of ln da/dN over which growth is still nearly linear.
LINEAR_LOG_A, LINEAR_LOG_RATE = 0.1, 0.3


class Physics:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.size = CRACK_STATES + 2 * len(model.sensors)
        self.critical_mm = model.critical_mm()
        self.sensors = {
            name: Response(name, sensor, CRACK_STATES + 2 * number, self.critical_mm)
            for number, (name, sensor) in enumerate(sorted(model.sensors.items()))
        }
        spectrum = model.loading.spectrum(model.geometry)
        self.ratio = float(spectrum.share @ spectrum.ratio)
        self._ratios = spectrum.ratio
        self.caveats = (*model.geometry.caveats(), *self.caveats_under(model.loading))
        middle_mm = max(self.critical_mm / 3, min(model.geometry.valid_mm[0], self.critical_mm))
        delta_k = (
            spectrum.share @ spectrum.range_mpa * model.geometry.k_per_mpa(np.array(middle_mm))
        )
        unit = SCALES[model.law.units].mpa_sqrt_m
        self.pivot = math.log(delta_k / unit)
        self.growth = self._tabulate(model.loading)
        self._tables = lru_cache(maxsize=16)(self._tabulate)
        # The longest crack, short of failure, at which the law is still extrapolated.
        lengths = self.critical_mm * np.exp(GRID)
        ranges = np.outer(spectrum.range_mpa, model.geometry.k_per_mpa(lengths)) / unit
        uncovered = ~model.law.covers(ranges, spectrum.ratio[:, None]).all(axis=0)
        self.law_extrapolated_mm = float(lengths[uncovered].max(initial=0))
        self._spread = model.law.spread(self.pivot, self.ratio).tolist()
        # The rows that turn a state into ln a and the offsets of log10 C and m.
        self.reported = np.zeros((3, self.size))
        self.reported[0, LOG_A] = self.reported[2, SLOPE] = 1
        self.reported[1, [LEVEL, SLOPE]] = 1 / LN10, -self.pivot / LN10

    def prior(self, crack: InitialCrack) -> tuple[Array, Array]:
        """The mean and covariance of a crack that has not been measured."""
        mean, covariance = np.zeros(self.size), np.zeros((self.size, self.size))
        covariance[LOG_A, LOG_A] = math.log1p((crack.sd / crack.mean) ** 2)
        mean[LOG_A] = math.log(crack.mean) - covariance[LOG_A, LOG_A] / 2
        covariance[LEVEL : SLOPE + 1, LEVEL : SLOPE + 1] = self._spread
        covariance[SCATTER, SCATTER] = self.growth.scatter_sd**2
        for response in self.sensors.values():
            rows = [response.row, response.row + 1]
            covariance[rows, rows] = np.square(response.sensor.installation_sds)
        return mean, covariance

    def motion(self, cycles: int, log_a: float, load: Load | None) -> Motion:
        """Growth over some cycles, for a crack of about this length."""
        scales = np.zeros((2, self.size))
        scales[0, LOG_A] = 1 / LINEAR_LOG_A
        scales[1, LEVEL] = 1 / LINEAR_LOG_RATE
        scales[1, SLOPE] = self.lever(log_a) / LINEAR_LOG_RATE
        if cycles == 0:
            return Motion(lambda states, _: states, 0, scales)
        growth = self.under(load) if load else self.growth
        return Motion(partial(grow, growth, float(cycles)), growth.noises, scales)

    def paris_line(self, lever: float) -> tuple[float, float]:
        """The law's own (log10 C, m) at this `lever`."""
        log_c, m = self.model.law.paris_line(self.pivot + lever, self.ratio)
        return log_c / LN10, m

    def under(self, load: Load) -> Growth:
        return self._tables(load.loading(self.ratio))

    def caveats_under(self, loading: Loading) -> list[Notice]:
        ratios = loading.spectrum(self.model.geometry).ratio
        return list(self.model.law.caveats(ratios, self._ratios))

    def oddness(self, mean: Array, lever: float) -> float:
        """How far a state's growth rate is above the model's, in the model's own sds."""
        level, slope, scatter = mean[LEVEL:CRACK_STATES].tolist()
        (var_level, shared), (_, var_slope) = self._spread
        variance = var_level + lever * (2 * shared + lever * var_slope) + self.growth.scatter_sd**2
        # The floor keeps a law that is given as exact from dividing by zero.
        return (level + slope * lever + scatter) / math.sqrt(variance + 0.05**2)

    def _tabulate(self, loading: Loading) -> Growth:
        model = self.model
        spectrum, critical_mm = loading.spectrum(model.geometry), model.critical_mm(loading)
        parts = model.geometry, spectrum, model.law, model.shape, model.scatter
        return tabulate(*parts, critical_mm, self.pivot)

    def lever(self, log_a: float) -> float:
        """ln ΔK less the pivot, at this crack length."""
        return mean_curve(self.growth, log_a)[1]
