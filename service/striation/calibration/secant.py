"""The recipe of Yang and Gao: secant growth rates, and one Paris line for each specimen."""

import numpy as np

from striation.calibration.request import CalibrationRequest, Fitted, Secant, SpecimenFit
from striation.documents import Code, FieldError, Notice

CAUTION = Notice(
    code=Code.SECANT_METHOD,
    detail="This recipe fixes m at its mean but keeps the whole spread of log C, most of which "
    "went with m. It reproduces the paper; the default method gives better intervals.",
)


def fit(request: CalibrationRequest, method: Secant) -> Fitted:
    stress = request.stress_range_mpa()
    fits, mean_rates = [], []
    for index, specimen in enumerate(request.specimens):
        lengths, elapsed = np.array(specimen.crack_mm), np.diff(specimen.cycles)
        grew = (np.diff(lengths) > 0) & (elapsed > 0)
        middles = (lengths[1:] + lengths[:-1])[grew] / 2
        # Where noise reverses some steps, those that are left overstate the rate.
        if len(np.unique(middles)) < 2 or grew.mean() < 0.95:
            cure = "the secant method needs growth well above the noise; use the default method"
            raise FieldError(f"specimens.{index}", cure)
        rates = np.diff(lengths)[grew] / elapsed[grew] / 1000
        delta_k = stress * request.geometry.k_per_mpa(middles)
        log10_c, m = np.polynomial.polynomial.polyfit(np.log10(delta_k), np.log10(rates), 1)
        counts = {"readings": len(lengths), "intervals": len(rates)}
        fits.append(SpecimenFit(name=specimen.name, log10_c=log10_c, m=m, **counts))
        mean_rates.append(np.ptp(lengths) / elapsed.sum())
    if len(fits) < 2:
        raise FieldError("specimens", "the secant method needs two; the default method takes one")
    log10_c, m = np.array([(each.log10_c, each.m) for each in fits]).T
    model = {
        "law": {
            "kind": "paris",
            "log10_c": {"mean": log10_c.mean(), "sd": log10_c.std()},
            "m": {"mean": m.mean(), "sd": 0},
        },
        "scatter": {
            "kind": "additive",
            "sd_mm": 2 * max(mean_rates) * method.step_cycles,
            "cycles": method.step_cycles,
        },
    }
    return Fitted(model, tuple(fits), float(np.log(10) * log10_c.std()), None, (CAUTION,))
