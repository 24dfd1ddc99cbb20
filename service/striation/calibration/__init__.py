"""Specimens in, model out."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from striation.calibration import hierarchical, secant, sensors
from striation.calibration.request import (
    Calibration,
    CalibrationRequest,
    Fitted,
    Report,
    Secant,
    Specimen,
)
from striation.documents import Code, FieldError, Notice, validated
from striation.mechanics.geometry import PartThrough
from striation.mechanics.loading import SequenceLoading
from striation.tracking.model import STRESS_RATIO_ASSUMED, Model

__all__ = ["Calibration", "CalibrationRequest", "Specimen", "calibrate"]


def calibrate(
    request: CalibrationRequest,
    *,
    progress: Callable[[int, int], object] = lambda done, total: None,
) -> Calibration:
    """Fit a model to specimens. The same request always gives the same model."""
    method = request.method
    fitted = (
        secant.fit(request, method)
        if isinstance(method, Secant)
        else hierarchical.fit(request, progress)
    )
    fitted = _per_cycle(fitted, request)
    names = sorted({name for specimen in request.specimens for name in specimen.damage_index})
    document = request.model_dump(include={"geometry", "loading", "failure"}) | fitted.model
    # The specimens grew with the real shape and the real retardation, so the fit has those in it.
    if isinstance(request.geometry, PartThrough):
        document["geometry"]["shape_exponent"] = request.geometry.shape_exponent or 3
    if isinstance(request.loading, SequenceLoading):
        document["loading"]["retardation"], document["model_error_sd"] = None, 0
    document["sensors"] = {
        n: sensors.fit(n, request.specimens, request.sensor_degree) for n in names
    }
    try:
        model = validated(Model, document)
    except FieldError as error:
        raise FieldError(
            "specimens",
            f"they give no usable model ({error}); check the units, "
            "the geometry, and that all were tested under this loading",
        ) from None
    lengths = np.concatenate([specimen.crack_mm for specimen in request.specimens])
    delta_k = request.stress_range_mpa() * request.geometry.k_per_mpa(lengths)
    report = Report(
        specimens=fitted.specimens,
        crack_range_mm=(lengths.min(), lengths.max()),
        delta_k_range_mpa_sqrt_m=(delta_k.min(), delta_k.max()),
        log_rate_sd=fitted.log_rate_sd,
        reading_sd_mm=fitted.reading_sd_mm,
        warnings=(*fitted.warnings, *_cautions(request, fitted.model["law"]["m"]["mean"])),
    )
    progress(1, 1)
    return Calibration(model=model, report=report)


def _per_cycle(fitted: Fitted, request: CalibrationRequest) -> Fitted:
    """The methods fit the growth in a unit of `cycle` against one range.

    A law is for each cycle.
    """
    law = fitted.model["law"]
    (c, c_sd), (m, m_sd) = (law[name].values() for name in ("log10_c", "m"))
    if not (shift := request.log10_cycles(m)):
        return fitted
    tilt = (request.log10_cycles(m + 1e-4) - shift) / 1e-4
    shared = law.get("correlation", 0) * c_sd - tilt * m_sd
    sd = math.sqrt(max(c_sd**2 - (shared + tilt * m_sd) ** 2, 0) + shared**2)
    law = law | {"log10_c": {"mean": c - shift, "sd": sd}, "correlation": shared / sd if sd else 0}
    specimens = tuple(
        each.model_copy(update={"log10_c": each.log10_c - request.log10_cycles(each.m)})
        for each in fitted.specimens
    )
    return fitted._replace(model=fitted.model | {"law": law}, specimens=specimens)


def _cautions(request: CalibrationRequest, m: float) -> Iterator[Notice]:
    if request.lacks_a_stress_ratio and request.failure.depends_on_stress:
        yield STRESS_RATIO_ASSUMED
    shortest, longest = request.geometry.valid_mm
    lengths = [mm for specimen in request.specimens for mm in specimen.crack_mm]
    if min(lengths) < 0.95 * shortest or max(lengths) > 1.05 * longest:
        yield Notice(
            code=Code.OUTSIDE_GEOMETRY_RANGE,
            detail=f"The geometry factor holds from {shortest:.3g} to {longest:.3g} mm, but the "
            f"lengths run from {min(lengths):.3g} to {max(lengths):.3g} mm. Check where they are "
            "measured from.",
        )
    if not 1.5 < m < 6:
        yield Notice(
            code=Code.UNUSUAL_EXPONENT,
            detail=f"m = {m:.2f} is unusual for a metal. Check the geometry and the length unit.",
        )
