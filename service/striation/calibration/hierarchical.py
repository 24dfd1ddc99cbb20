"""The default method: the law, the mean shape and the scatter, fitted together."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from striation.calibration.design import Design, Grid
from striation.calibration.intervals import Stations, reading_noise
from striation.calibration.likelihood import TYPICAL_M, Fit, Likelihood, Prior, Spreads
from striation.calibration.records import tidy
from striation.calibration.request import CalibrationRequest, Fitted, Specimen, SpecimenFit
from striation.documents import Array, Code, FieldError, Notice
from striation.mechanics.laws import LN10

FEW_SPECIMENS = 6
# Beyond these, a record is likelier at fault than the metal: in sds, and as an sd of ln da/dN.
MISFIT, WIDE_SCATTER = 7.0, 0.6
# The doubt about the slope of ln da/dN against ln a where no specimen went: about ±0.5 in m.
UNSEEN_BEND = 0.25


def fit(request: CalibrationRequest, progress: Callable[[int, int], object]) -> Fitted:
    records, removals = zip(*map(tidy, request.specimens), strict=True)
    # With too few readings to tell, suppose that they are good to half a per cent.
    typical_mm = float(np.median([lengths[0] for _, lengths in records]))
    noise_mm = reading_noise(records)
    noise_mm = 0.005 * typical_mm if noise_mm is None else max(noise_mm, 1e-4 * typical_mm)
    stations = [Stations.of(cycles, lengths, noise_mm) for cycles, lengths in records]
    grown = [each for each in stations if len(each) > 1]
    if not grown:
        raise FieldError("specimens", "no crack grew; give lengths that rise as the cycles do")

    grid = Grid.over(grown, request.geometry, request.stress_range_mpa(), noise_mm)
    fits, weights = _posterior(grid, grown, noise_mm, progress)
    spreads = Spreads(*np.exp(weights @ np.log([fit.spreads for fit in fits])))
    mean, between, scatter_sd = _for_a_new_part(grid, fits, weights)
    offsets = np.tensordot(weights, [fit.offsets for fit in fits], 1)
    to_paris = np.array([[1 / LN10, -grid.pivot / LN10], [0, 1]])
    lines = (mean[:2] + np.vstack([np.zeros(2), offsets])) @ to_paris.T - [3, 0]  # mm to m
    used = [(s, each) for s, each in zip(request.specimens, stations, strict=True) if len(each) > 1]
    idle = [s for s, each in zip(request.specimens, stations, strict=True) if len(each) == 1]
    model = {
        "law": _paris(lines[0], to_paris @ between @ to_paris.T),
        "shape": _shape(grid, mean[2:]),
        "scatter": {
            "kind": "along_crack",
            "sd": min(scatter_sd, 2),
            "correlation_length": spreads.correlation_length,
        },
    }
    own = tuple(
        SpecimenFit(name=s.name, readings=len(s.cycles), intervals=len(each) - 1, log10_c=c, m=m)
        for (s, each), (c, m) in zip(used, lines[1:], strict=True)
    )
    warnings = (
        *(notice for notices in removals for notice in notices),
        *_misfits(used, np.tensordot(weights, [fit.scores for fit in fits], 1)),
        *_cautions(request, len(grown), idle, grid, scatter_sd),
    )
    return Fitted(model, own, float(np.sqrt(between[0, 0])), spreads.noise_mm, warnings)


def _posterior(
    grid: Grid, specimens: list[Stations], noise_mm: float, progress: Callable[[int, int], object]
) -> tuple[list[Fit], Array]:
    """An interval's rate is a mean weighted by the curve being sought, so refine both in turn."""
    prior = Prior.typical(noise_mm)
    logs = prior.centre
    log_rate = TYPICAL_M * grid.line[:, 1]
    coverages = [each.coverage(grid.edges).clip(0) for each in specimens]
    for done, search in enumerate((False, True, False, True)):
        progress(done, 5)
        likelihood = Likelihood(Design.about(log_rate, grid, specimens, coverages), prior)
        logs = likelihood.mode(logs) if search else logs
        log_rate = grid.basis @ likelihood.fit(logs).coefficients
        log_rate = (log_rate - log_rate.mean()).clip(-30, 30)
    progress(4, 5)
    return likelihood.sample(logs)


def _for_a_new_part(grid: Grid, fits: list[Fit], weights: Array) -> tuple[Array, Array, float]:
    """The mean curve, the covariance of level and slope, and the sd of scatter.

    A new part differs from the fitted mean by its own spread and by the error of that mean.
    """
    coefficients = np.array([fit.coefficients for fit in fits])
    mean = weights @ coefficients
    doubt = np.tensordot(weights, [fit.covariance for fit in fits], 1)
    doubt += (coefficients - mean).T * weights @ (coefficients - mean)
    between = np.tensordot(weights, [fit.between for fit in fits], 1) + doubt[:2, :2]
    shapes = grid.shapes[1]
    shape_doubt = ((shapes @ doubt[2:, 2:]) * shapes).sum(axis=1).mean()
    scatter = weights @ [fit.spreads.scatter**2 for fit in fits] + shape_doubt
    return mean, between, float(np.sqrt(scatter))


def _paris(line: Array, covariance: Array) -> dict[str, Any]:
    sd = np.sqrt(covariance.diagonal())
    return {
        "kind": "paris",
        "log10_c": {"mean": line[0], "sd": sd[0]},
        "m": {"mean": line[1], "sd": sd[1]},
        "correlation": covariance[0, 1] / sd.prod(),
    }


def _shape(grid: Grid, coefficients: Array) -> dict[str, Any]:
    offsets = grid.shapes[0] @ coefficients
    # A curve that bends where it was seen will bend as much where it was not.
    bend = np.sqrt(np.mean((np.diff(offsets) / np.diff(grid.knots)) ** 2))
    return {
        "crack_mm": np.exp(grid.knots).tolist(),
        "log_rate": offsets.tolist(),
        "extrapolation_sd": min(np.hypot(UNSEEN_BEND, bend), 2),
    }


def _cautions(
    request: CalibrationRequest, used: int, idle: list[Specimen], grid: Grid, scatter_sd: float
) -> Iterator[Notice]:
    if used < FEW_SPECIMENS:
        yield Notice(
            code=Code.FEW_SPECIMENS,
            detail=f"The spread between parts is poorly known from {used} specimen(s), so the "
            "model is wide and leans on typical values. More specimens will narrow it.",
        )
    if idle:
        names = ", ".join(specimen.name for specimen in idle)
        yield Notice(
            code=Code.NO_GROWTH, detail=f"Left out, as their cracks did not grow: {names}."
        )
    longest, critical = np.exp(grid.edges[-1]), request.critical_mm()
    if critical > 1.05 * longest:
        yield Notice(
            code=Code.OUTSIDE_CALIBRATION,
            detail=f"No specimen grew past {longest:.3g} mm, and failure is at {critical:.3g} mm. "
            "The rest is extrapolated, with a wider interval.",
        )
    if scatter_sd > WIDE_SCATTER:
        yield Notice(
            code=Code.WIDE_SCATTER,
            detail=f"The growth rate wanders by a factor of {np.exp(scatter_sd):.1f}, which makes "
            "wide intervals. Check the records for slips, pauses and changes of load.",
        )


def _misfits(specimens: list[tuple[Specimen, Stations]], scores: Array) -> Iterator[Notice]:
    # A slip widens the fitted scatter and would hide in it, so measure by the median residual.
    usual = 1.4826 * np.median(np.abs(scores[scores != 0])) if np.count_nonzero(scores) > 20 else 1
    scores = scores / max(usual, 0.2)
    for (specimen, stations), row in zip(specimens, scores, strict=True):
        if abs(row[worst := np.abs(row).argmax()]) > MISFIT:
            start, end = stations.crack_mm[worst : worst + 2]
            yield Notice(
                code=Code.UNUSUAL_GROWTH,
                detail=f"From {start:.3g} to {end:.3g} mm, {specimen.name} grew far "
                f"{'faster' if row[worst] > 0 else 'slower'} than the rest. It is in the fit; if "
                "it is a slip in the record, mend it and calibrate again.",
            )
