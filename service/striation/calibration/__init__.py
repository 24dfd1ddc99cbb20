"""Specimens in, model out."""

from collections.abc import Iterator

import numpy as np

from striation.calibration import hierarchical, secant, sensors
from striation.calibration.request import Calibration, CalibrationRequest, Report, Secant, Specimen
from striation.documents import FieldError, Notice, validated
from striation.tracking.model import Model

__all__ = ["Calibration", "CalibrationRequest", "Specimen", "calibrate"]


def calibrate(request: CalibrationRequest) -> Calibration:
    """Fit a model to specimens. The same request always gives the same model."""
    method = request.method
    fitted = (
        secant.fit(request, method) if isinstance(method, Secant) else hierarchical.fit(request)
    )
    names = sorted({name for specimen in request.specimens for name in specimen.damage_index})
    document = request.model_dump(include={"geometry", "loading", "failure"}) | fitted.model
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
        warnings=(*fitted.warnings, *_cautions(fitted.model["law"]["m"]["mean"])),
    )
    return Calibration(model=model, report=report)


def _cautions(m: float) -> Iterator[Notice]:
    if not 1.5 < m < 6:
        yield Notice(
            code="unusual_exponent",
            detail=f"m = {m:.2f} is unusual for a metal. Check the geometry and the length unit.",
        )
