"""Results as plain text."""

from striation.backtesting.results import ALPHA, HORIZON_BAND, Score
from striation.calibration import Calibration
from striation.reports.table import table

MEANINGS = {
    "Error": "Of the median remaining life, as a share of the true one.",
    "Coverage": "Truths inside the 90 % interval. It should be near 90 %.",
    "Late": "Failures sooner than the 5th percentile promised. It should be 5 % or less.",
    "Width": "Of the 90 % interval, as a share of the true remaining life.",
    "CRPS": "The error of the whole distribution, as the same share. Less is better.",
    "Alpha-lambda": "Specimens that, at half life, have half of the probability within "
    f"±{ALPHA * 100:g} % of the true remaining life.",
    "Horizon": "The share of life still left when half of the probability first lies within "
    f"±{HORIZON_BAND * 100:g} % of a whole life of the truth.",
}


def figures(score: Score) -> list[str]:
    """In the order of `MEANINGS`."""
    shares = [score.error, score.coverage, score.late, score.width, score.crps]
    return [
        "-" if share is None else f"{100 * share:.{decimals}f} %"
        for share, decimals in zip(
            [*shares, score.alpha_lambda, score.prognostic_horizon],
            [1, 0, 0, 0, 1, 0, 0],
            strict=True,
        )
    ]


def calibration(result: Calibration) -> str:
    report, model = result.report, result.model.model_dump()
    law, scatter = model["law"], model["scatter"]
    facts = {
        "Paris law": "da/dN = C ΔK^m, in m/cycle and MPa√m",
        "log10 C": "{mean:.3f} ± {sd:.3f}".format(**law["log10_c"]),
        "m": "{mean:.3f} ± {sd:.3f}".format(**law["m"]),
        "Correlation": f"{law['correlation']:.3f}",
        "Between parts": f"sd {report.log_rate_sd:.3f} of ln da/dN",
        "Along a crack": "sd" in scatter and f"sd {scatter['sd']:.3f} of ln da/dN",
        "Reading noise": report.reading_sd_mm and f"sd {report.reading_sd_mm:.2g} mm",
        "Lengths seen": "{:.4g} to {:.4g} mm".format(*report.crack_range_mm),
        "ΔK seen": "{:.3g} to {:.3g} MPa√m".format(*report.delta_k_range_mpa_sqrt_m),
        "Failure at": f"{result.model.critical_mm():.4g} mm",
    }
    rows = [
        (
            each.name,
            f"{each.readings:,}",
            str(each.intervals),
            f"{each.log10_c:.3f}",
            f"{each.m:.3f}",
        )
        for each in report.specimens
    ]
    listed = "\n".join(f"{name:15}{fact}" for name, fact in facts.items() if fact)
    return f"{table(('Specimen', 'Readings', 'Intervals', 'log10 C', 'm'), rows)}\n\n{listed}"
