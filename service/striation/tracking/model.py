"""The two documents that set a crack up: a model, shared by many, and a component."""

import math
from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from striation.documents import Code, Count, Document, FieldError, Name, Notice, Real, Text
from striation.filters import Filter
from striation.filters.cdf import ProjectedCdf
from striation.filters.kalman import Unscented
from striation.mechanics.drive import Drive
from striation.mechanics.failure import Failure
from striation.mechanics.feam.table import SolvedTable, solve
from striation.mechanics.geometry import Feam, Geometry, Part, PartThrough
from striation.mechanics.laws import GrowthCurve, Law, NamedMaterial, Nasgro, Paris
from striation.mechanics.loading import (
    ConstantLoading,
    ForceLoading,
    FuselageLoading,
    Loading,
    has_variable_amplitude,
    peak_mpa,
)
from striation.mechanics.scatter import Scatter, ScatterAlongCrack
from striation.mechanics.shape import Shape
from striation.sensing.damage_index import DamageIndexSensor
from striation.sensing.gauge import Gauge, SourceName
from striation.tracking.events import Start

# Nine predictions in ten of a life under a spectrum are taken to be within a factor of three.
SPECTRUM_ERROR = 0.67

STRESS_RATIO_ASSUMED = Notice(
    code=Code.STRESS_RATIO_ASSUMED,
    detail="The loading gives no stress_ratio, so it is taken as 0. At the same range, a higher "
    "one has a higher peak and a shorter life. Give it, even if it is 0.",
)
C_TH_ASSUMED = Notice(
    code=Code.C_TH_ASSUMED,
    detail="The NASGRO law gives no c_th, so it is taken as 0. That keeps the threshold high as "
    "the stress ratio rises, which lengthens the life. Give your source's value, even if it is 0.",
)


class Setup(Document):
    """A part under a load, and what ends its life."""

    geometry: Geometry
    loading: Loading
    failure: Failure

    @model_validator(mode="before")
    @classmethod
    def _keeps_the_beta_of_its_calibration(cls, given: Any) -> Any:
        """A fitted law holds only with the beta that it was fitted on. Calibrations now write down
        which that was, so one that does not is from a release that had only the older beta."""
        part = given.get("geometry") if isinstance(given, dict) else None
        if not isinstance(part, dict):
            return given
        if part.get("kind") == "lug" and not part.get("pin"):
            part = part | {"pin": "fitted" if _calibrated(given) else "loose"}
        if part.get("kind") in ("corner_crack", "lug_corner_crack") and _calibrated(given):
            part = {"width_correction": "newman_raju"} | part
        return given | {"geometry": part}

    @model_validator(mode="after")
    def _can_fail(self) -> Self:
        # Neither needs beta, so validating a document never solves its geometry.
        self.failure.check(self.geometry, peak_mpa(self.loading, self.geometry))
        return self

    @property
    def known_mm(self) -> float:
        """The longest crack whose growth is known."""
        return math.inf

    @property
    def lacks_a_stress_ratio(self) -> bool:
        has_one = isinstance(self.loading, ConstantLoading | ForceLoading)
        return has_one and "stress_ratio" not in self.loading.model_fields_set

    def critical_mm(self, loading: Loading | None = None) -> float:
        peak = peak_mpa(loading or self.loading, self.geometry)
        return self.failure.critical_mm(self.part(), peak, self.known_mm)

    def part(self) -> Part:
        """The geometry, with the shape that its crack takes."""
        return self.geometry


def _calibrated(model: dict[str, Any]) -> bool:
    """The default method writes a shape; the secant one, additive noise and an unrounded m."""
    match model:
        case {"shape": shape} if shape:
            return True
        case {"scatter": {"kind": "additive"}, "law": {"m": {"mean": float(m), "sd": 0}}}:
            return m != round(m, 8)
    return False


class Prior(Document):
    """The parts of a model that a refit changes."""

    law: Law
    shape: Shape | None = None
    scatter: Scatter
    model_error_sd: Annotated[Real, Field(ge=0, le=3)] | None = None


Offset = Annotated[Real, Field(ge=-400, le=400)]


class Lineage(Document):
    """What a refit wrote down, so that no reading counts twice."""

    prior: Prior
    """The next refit starts from this again."""
    fleet_sd: Annotated[Real, Field(ge=0, le=20)]
    """Of ln da/dN: the part of the law's spread that is doubt about the whole fleet."""
    components: dict[Name, tuple[Offset, Offset, Offset, Offset, Offset]] = Field(max_length=1000)
    """For each that taught it, the law as the others alone would have it: the offsets of ln da/dN
    and of its slope, then the lower triangular root of their covariance."""


class Model(Setup):
    """What is known of one kind of crack before any one of them is measured."""

    description: Text | None = None
    """A line of text for the list of models."""
    law: Law
    shape: Shape | None = None
    """An offset of ln da/dN against crack length. A calibration or a refit writes it."""
    model_error_sd: Annotated[Real, Field(ge=0, le=3)] | None = None
    """The sd of an error in ln da/dN that all its parts share. By default 0, or 0.67 for a handbook
    law under a spectrum."""
    scatter: Scatter = ScatterAlongCrack()
    sensors: dict[Name, DamageIndexSensor] = Field({}, max_length=8)
    """Damage-index sensors, by name."""
    gauge: Gauge = Gauge()
    """The errors of each gauge that `gauges` does not name."""
    gauges: dict[SourceName, Gauge] = Field({}, max_length=32)
    """The errors of gauges, by the `source` of their readings."""
    filter: Filter = Unscented()
    horizon_cycles: Annotated[Count, Field(ge=1)] = 10**10
    """Longer lives count as this, and their probability is stated."""
    refit: Lineage | None = None
    """What a refit recorded, so that no reading counts twice."""

    @model_validator(mode="after")
    def _suits_its_filter(self) -> Self:
        self.check(self.filter)
        return self

    @property
    def known_mm(self) -> float:
        return self.law.crack_mm[-1] if isinstance(self.law, GrowthCurve) else math.inf

    @property
    def is_from_a_handbook(self) -> bool:
        """Whether nothing shows that its law was fitted to cracks like these."""
        return not (self.shape or isinstance(self.law, GrowthCurve))

    @property
    def shared_sd(self) -> float:
        """The allowance for the error of the model itself.

        A law that is given as exact has none.
        """
        if self.model_error_sd is not None:
            return self.model_error_sd
        exact = self.scatter.kind == "none" and not self.law.spread(0).any()
        if exact or not (self.is_from_a_handbook and has_variable_amplitude(self.loading)):
            return 0.0
        by_the_secant_method = _calibrated(self.model_dump(include={"law", "scatter"}))
        return 0.0 if by_the_secant_method else SPECTRUM_ERROR

    @property
    def lacks_c_th(self) -> bool:
        return isinstance(self.law, Nasgro) and "c_th" not in self.law.model_fields_set

    def unsafe_defaults(self) -> list[Notice]:
        """Of fields that were left out, where their default may lengthen this model's life."""
        found = []
        ratio_sets_the_rate = not isinstance(self.law, Paris | GrowthCurve)
        if self.lacks_a_stress_ratio and (ratio_sets_the_rate or self.failure.depends_on_stress):
            found.append(STRESS_RATIO_ASSUMED)
        if self.lacks_c_th and self.law.threshold_at(np.zeros(())) > 0:
            found.append(C_TH_ASSUMED)
        return found

    def as_given(self) -> str:
        """JSON that leaves those fields out too, so that whoever reads it can warn of them."""
        left_out = {}
        if self.lacks_a_stress_ratio:
            left_out["loading"] = {"stress_ratio"}
        if self.lacks_c_th:
            left_out["law"] = {"c_th"}
        return self.model_dump_json(exclude=left_out)

    def part(self) -> Part:
        if not isinstance(self.geometry, PartThrough):
            return self.geometry
        return _shaped(self.geometry, self.law, self.loading)

    def check(self, filter: Filter) -> None:
        """Refuse a filter whose assumptions this model breaks."""
        if not isinstance(filter, ProjectedCdf):
            return
        obstacles = {
            "an uncertain law": self.law.spread(0).any() or self.shared_sd,
            "scatter": self.scatter.kind != "none",
            "a varying pressure": isinstance(self.loading, FuselageLoading)
            and self.loading.pressure_sd_mpa,
            "sensor installation errors": any(
                any(s.installation_sds) for s in self.sensors.values()
            ),
        }
        if found := [name for name, present in obstacles.items() if present]:
            raise FieldError(
                "filter.kind",
                "cdf holds only where the crack length alone is uncertain and growth has no noise, "
                f"but this model has {' and '.join(found)}; use particle",
            )


def solved(model: Model, table: SolvedTable | None = None) -> Model:
    """The model as it is stored, with every number that a later release might give otherwise.

    A named material holds its constants, and a `feam` geometry its table, solved here unless given.
    """
    if isinstance(model.law, NamedMaterial):
        model = model.model_copy(update={"law": model.law.holding()})
    if isinstance(model.geometry, Feam):
        geometry = model.geometry.holding(table or solve(model.geometry.part))
        model = model.model_copy(update={"geometry": geometry})
    return model


def repeats(model: Model, stored: Model) -> bool:
    """Whether it is the stored model, with those numbers or without. Nothing is solved."""
    if isinstance(model.law, NamedMaterial) and isinstance(stored.law, NamedMaterial):
        model = model.model_copy(update={"law": model.law.holding(stored.law.constants)})
    if not isinstance(stored.geometry, Feam):
        return model == stored
    try:
        return solved(model, stored.geometry.table) == stored
    except FieldError:
        return False


@lru_cache(maxsize=32)
def _shaped(part: PartThrough, law: Law, loading: Loading) -> Part:
    """Growing a shape takes far longer than all the rest of a model's tables."""
    return Drive(law, loading.spectrum(part)).shaped(part)


class Component(Document):
    """One monitored crack."""

    model: Name
    """The name of a stored model."""
    asset: Text | None = None
    """The aircraft that carries it."""
    initial_crack_mm: Start
    """A known length, or a distribution of flaws such as `{"kind": "no_crack_known"}`."""
    start_cycle: Count = 0
    """The running total of cycles at that length."""
    filter: Filter | None = None
    """Overrides the model's filter."""
    seed: Count = 0
    """For the particle filter's random draws."""
