"""A model, compiled to the arrays that the filters work on."""

import copy
import math
from bisect import bisect
from functools import lru_cache

import numpy as np

from striation.documents import Array, Code, Notice
from striation.mechanics.curve import MeanRate, faster_of, mean_rate, rate_of, tabulate
from striation.mechanics.drive import Drive
from striation.mechanics.failure import Failure
from striation.mechanics.growth import (
    CRACK_STATES,
    GRID,
    LEVEL,
    LOG_A,
    SCATTER,
    SLOPE,
    Growth,
    rate_offsets,
)
from striation.mechanics.laws import LN10, SCALES, GrowthCurve
from striation.mechanics.limits import Limits
from striation.mechanics.loading import Spectrum
from striation.mechanics.strength import TOUGHEST, with_strength
from striation.mechanics.usage import UsageSpectrum
from striation.sensing.damage_index import Response
from striation.tracking.events import InitialCrack, Load
from striation.tracking.model import Model
from striation.tracking.slips.units import implausible

# The standard deviations of ln a and of ln da/dN over which growth is still nearly linear.
LINEAR_LOG_A, LINEAR_LOG_RATE = 0.1, 0.3
SCALES_AT_PIVOT = np.array([[1 / LINEAR_LOG_A, 0, 0, 0], [0, 1 / LINEAR_LOG_RATE, 0, 0]])
# Recent loads change no plan unless, at some length, they grow a crack this much faster.
SAME_RATE = 0.01
# A crack is safely past its threshold length, or short of failure, by this factor.
CLEAR = 1.05
RETARDED = Notice(
    code=Code.RETARDATION_ASSUMED,
    detail="This life assumes retardation after overloads, which lengthens it. The retardation "
    "model is verified against its equations, but not validated against fatigue tests.",
)


class Physics:
    """Under the model's own loads, unless it came from one of the `under_` methods."""

    def __init__(self, model: Model) -> None:
        self.model, self.part = model, model.part()
        self.spectrum = spectrum = model.loading.spectrum(model.geometry)
        """The model's own, always."""
        self._drive = Drive(model.law, spectrum)
        self.ratio = float(spectrum.share @ spectrum.ratio)
        self.caveats = (
            *model.unsafe_defaults(),
            *self.part.caveats(),
            *self.caveats_under(spectrum),
        )
        self.implausible = implausible(model)
        critical_mm = model.failure.critical_mm(self.part, spectrum.peak_mpa, model.known_mm)
        middle_mm = max(critical_mm / 3, min(self.part.valid_mm[0], critical_mm))
        unit = SCALES[model.law.units].mpa_sqrt_m
        self.pivot = math.log(
            spectrum.typical_mpa * self.part.k_per_mpa(np.array(middle_mm)) / unit
        )
        self._load(spectrum, self._rate(spectrum), model.failure)
        self._tables = lru_cache(maxsize=16)(self._under)
        self.sensors = {
            name: Response(name, sensor, self.critical_mm) for name, sensor in model.sensors.items()
        }
        self.limits = Limits.of(self.part, self._drive, self.critical_mm)
        self._log_c_offset = 0.0
        if isinstance(model.law, GrowthCurve):  # its Paris line is that through its middle
            log_growth, lever = self.mean_curve(math.log(middle_mm))
            log10_c, m = self.paris_line(lever)
            line = LN10 * log10_c + m * (self.pivot + lever) + math.log(SCALES[model.law.units].mm)
            self._log_c_offset = log_growth - line - math.log(spectrum.cycles)
        shared = np.diag([model.shared_sd**2, 0])
        self._spread = (model.law.spread(self.pivot, self.ratio) + shared).tolist()
        self._centre = 0.0, 0.0
        # The rows that turn a state into ln a and the offsets of log10 C and m.
        self.reported = np.zeros((3, CRACK_STATES))
        self.reported[0, LOG_A] = self.reported[2, SLOPE] = 1
        self.reported[1, [LEVEL, SLOPE]] = 1 / LN10, -self.pivot / LN10

    def _load(self, spectrum: Spectrum, rate: MeanRate, failure: Failure) -> None:
        """Set all that depends on the loads."""
        model, self.peak_mpa = self.model, spectrum.peak_mpa
        self.growth, self.critical_mm = self._tabulate(spectrum, rate, failure)
        self.criterion = failure.criterion(self.part, self.critical_mm, model.known_mm)
        places, log_rate = self.growth.curve[:, :2].T
        log_a = places + self.growth.log_critical
        steps = np.diff(np.exp(log_a).clip(max=self.critical_mm), append=self.critical_mm)
        self._log_lengths = log_a.tolist()
        self._lives = (
            (steps * np.exp(-log_rate))[::-1].cumsum()[::-1].clip(0, model.horizon_cycles).tolist()
        )

    def without(self, component: str) -> "Physics":
        """For a component whose own readings went into this model."""
        assert self.model.refit
        level, slope, first, shared, second = self.model.refit.components[component]
        other, root = copy.copy(self), np.array([[first, 0], [shared, second]])
        other._centre, other._spread = (level, slope), (root @ root.T).tolist()
        return other

    @property
    def early_mm(self) -> float:
        """A crack early in its life, of about the length at which one is first found."""
        return self._growing_mm(self.critical_mm / 30)

    @property
    def late_mm(self) -> float:
        return self._growing_mm(self.critical_mm / 3)

    def _growing_mm(self, crack_mm: float) -> float:
        """That length, or the shortest that grows."""
        growing_mm = CLEAR * self.limits.arrested_mm
        if CLEAR * growing_mm > self.critical_mm:  # it would break as soon as it grew
            return crack_mm
        return max(crack_mm, growing_mm)

    def law_prior(self) -> tuple[Array, Array]:
        """The mean and covariance of c and μ."""
        return np.array(self._centre), np.array(self._spread)

    def prior(self, crack: InitialCrack) -> tuple[Array, Array]:
        """The mean and covariance of a crack that has not been measured."""
        mean, covariance = np.zeros(CRACK_STATES), np.zeros((CRACK_STATES, CRACK_STATES))
        mean[LOG_A], log_sd = crack.lognormal()
        covariance[LOG_A, LOG_A] = log_sd**2
        law = slice(LEVEL, SLOPE + 1)
        mean[law], covariance[law, law] = self._centre, self._spread
        covariance[SCATTER, SCATTER] = self.growth.scatter_sd**2
        return mean, covariance

    def scales(self, lever: float) -> Array:
        """Rows that measure a crack near this `lever`. Growth is nearly linear over one unit."""
        scales = SCALES_AT_PIVOT.copy()
        scales[1, SLOPE] = lever / LINEAR_LOG_RATE
        return scales

    def usual_life(self, log_a: float) -> float:
        """The cycles that the model's mean law leaves to a crack of this length."""
        return self._lives[min(bisect(self._log_lengths, log_a), len(self._lives) - 1)]

    def paris_line(self, lever: float) -> tuple[float, float]:
        """The law's own (log10 C, m) at this `lever`."""
        log_c, m = self.model.law.paris_line(self.pivot + lever, self.ratio)
        return (log_c + self._log_c_offset) / LN10, m

    def spectrum_of(self, load: Load) -> Spectrum:
        """Under a sequence, a range scales the sequence, and blocks are the cycles of one pass."""
        spectrum = load.loading(self.ratio).spectrum(self.part)
        if not (sequence := self.spectrum.sequence):
            return spectrum
        if load.blocks:
            return spectrum._replace(cycles=sum(each.count for each in load.blocks))
        scale = spectrum.range_mpa.item() / sequence.range_mpa
        if load.stress_ratio is not None:  # it keeps its shape, so it must reach this peak
            scale = max(scale, spectrum.peak_mpa / self.spectrum.peak_mpa)
        return self.spectrum.scaled(scale)

    def under(self, load: Load) -> Growth:
        """For cycles that were flown at this load. Their peak is known, so `peak_stress` stays."""
        return self._tables(load.model_copy(update={"since_cycle": None}))

    def _under(self, load: Load) -> Growth:
        peak_mpa = max(self.spectrum_of(each).peak_mpa for each in load.reports())
        spectrum = self.spectrum_of(load)._replace(peak_mpa=peak_mpa)
        return self._tabulate(spectrum, self._rate(spectrum), self.model.failure)[0]

    def under_load(self, load: Load) -> "Physics":
        """As if the model had this load."""
        spectrum = self.spectrum_of(load)
        return self._loaded(spectrum, self._rate(spectrum), self.peak_factor(spectrum))

    def peak_factor(self, spectrum: Spectrum) -> float:
        """On `peak_stress`, under this spectrum."""
        return self.model.failure.peak_factor(spectrum, self.spectrum)

    @lru_cache(maxsize=32)  # noqa: B019 (so few entries keep little alive)
    def under_peaks(self, peak_mpa: float, peak_factor: float) -> "Physics":
        """With the model's growth, but the strength that higher peaks call for."""
        failure, usual = self.model.failure, self.spectrum
        higher = peak_mpa > max(usual.peak_mpa, failure.limit_stress_mpa or 0)
        if not (failure.depends_on_stress and (higher or peak_factor > 1)):
            return self
        spectrum = usual._replace(peak_mpa=peak_mpa)
        rated = self._loaded(spectrum, rate_of(self.growth, self.pivot), peak_factor)
        return rated if failure.is_random or rated.critical_mm < self.critical_mm else self

    @lru_cache(maxsize=32)  # noqa: B019
    def under_usage(self, usage: UsageSpectrum, peak_mpa: float, peak_factor: float) -> "Physics":
        """The same, and at each length the faster of the model's growth and this usage's."""
        usual, rated = self.spectrum, self.under_peaks(peak_mpa, peak_factor)
        spectrum = usage.spectrum(usual, exponent=self.paris_line(0)[1])
        own, usuals = self._rate(spectrum), rate_of(self.growth, self.pivot)
        lengths = rated.critical_mm * np.exp(GRID[::10])
        if (own(lengths)[0] < usuals(lengths)[0] + SAME_RATE).all():
            return rated
        spectrum = spectrum._replace(peak_mpa=peak_mpa)
        return self._loaded(spectrum, faster_of(own, usuals), peak_factor)

    def _loaded(self, spectrum: Spectrum, rate: MeanRate, peak_factor: float) -> "Physics":
        other = copy.copy(self)
        other._load(spectrum, rate, self.model.failure.with_peaks_times(peak_factor))
        return other

    def _rate(self, spectrum: Spectrum) -> MeanRate:
        return mean_rate(self.part, Drive(self.model.law, spectrum), self._drive, self.model.shape)

    def caveats_under(self, spectrum: Spectrum) -> list[Notice]:
        found = list(self.model.law.caveats(spectrum.ratio, self.spectrum.ratio))
        if spectrum.sequence and spectrum.sequence.retardation:
            found.append(RETARDED)
        return found

    def oddness(self, means: Array, lever: float) -> Array:
        """How far the growth rate in each row of states is above the model's, in the model's own
        sds, for a crack at about this `lever`."""
        (var_level, shared), (_, var_slope) = self._spread
        variance = var_level + lever * (2 * shared + lever * var_slope) + self.growth.scatter_sd**2
        # The floor keeps a law that is given as exact from dividing by zero.
        return rate_offsets(means, lever, math.sqrt(variance + 0.05**2))

    def _tabulate(
        self, spectrum: Spectrum, rate: MeanRate, failure: Failure
    ) -> tuple[Growth, float]:
        """The table, and the critical length."""
        model, part, peak_mpa = self.model, self.part, spectrum.peak_mpa
        longest_mm = failure.critical_mm(part, peak_mpa, model.known_mm, TOUGHEST)
        drive = Drive(model.law, spectrum)
        growth = tabulate(part, drive, rate, model.shape, model.scatter, longest_mm, self.pivot)
        if not failure.is_random:
            return growth, longest_mm
        growth = with_strength(growth, part, failure, peak_mpa)
        return growth, math.exp(growth.log_limit)

    def lever(self, log_a: float) -> float:
        """ln ΔK less the pivot, at this crack length."""
        return self.mean_curve(log_a)[1]

    def mean_curve(self, log_a: float) -> tuple[float, float]:
        """As that of `growth`, which costs more to call than to run."""
        log_a = min(max(log_a, self._log_lengths[0]), self._log_lengths[-1])
        row = bisect(self._log_lengths, log_a) - 1
        _, log_rate, lever, _, rate_slope, lever_slope, _ = self.growth.curve[row].tolist()
        ahead = log_a - self._log_lengths[row]
        return log_rate + ahead * rate_slope, lever + ahead * lever_slope
