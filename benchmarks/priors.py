"""The table in docs/reference/priors.md, written from the code. A test keeps the two alike."""

from collections.abc import Iterator
from dataclasses import fields
from typing import get_type_hints

from benchmarks.tables import table
from striation.estimation.priors import PRIORS, Fault, NoiseLevel, Normal, Priors, Regime, When


def report() -> str:
    rows = [
        *((f"Regime: {each.name}", _regime(each), each.reason) for each in PRIORS.regimes),
        *((f"Fault: {each.name}", _fault(each), each.reason) for each in PRIORS.faults),
        *((f"Noise: {each.name}", _level(each), each.reason) for each in PRIORS.noise_levels),
        *_numbers(),
    ]
    return table(("Prior", "Value and unit", "Reason"), rows)


def _normal(normal: Normal) -> str:
    return f"{normal.mean:g} ± {normal.sd:g}" if normal.sd else f"{normal.mean:g}"


def _regime(regime: Regime) -> str:
    parts = [f"Pace {regime.pace:g}"]
    if regime.law_change.sd:
        parts.append(f"c changes by {_normal(regime.law_change)}")
    if regime.scatter_change.sd:
        parts.append(f"x changes by {_normal(regime.scatter_change)}")
    if regime.at_first:
        parts.append(f"odds of {regime.at_first:g} at first")
    if regime.onset:
        parts.append(f"begins {regime.onset:g} times a life")
    if regime.ending:
        parts.append(f"ends {regime.ending:g} times a life")
    if regime.when is not When.NEVER:
        parts.append(regime.when.value)
    return "; ".join(parts)


def _fault(fault: Fault) -> str:
    parts = [f"Share {_normal(fault.share)}"]
    if fault.drift.sd:
        parts.append(f"drift {_normal(fault.drift)} spans a life")
    if fault.onset:
        parts.append(f"begins {fault.onset:g} × `fault_probability` times a life")
    if fault.step:
        way = "high" if fault.step > 0 else "low"
        parts.append(f"odds of {fault.step_odds:g} against a {way} spike")
    return "; ".join(parts)


def _level(level: NoiseLevel) -> str:
    parts = [f"Noise {level.noise:g}, biases {level.fast_bias:g} and {level.slow_bias:g} sds"]
    if level.lasting != 1:
        parts.append(f"lasts {level.lasting:g} times as long")
    if level.probability:
        parts.append(f"probability {level.probability:g} at first")
    return "; ".join(parts)


def _numbers() -> Iterator[tuple[str, str, str]]:
    hints = get_type_hints(Priors, include_extras=True)
    for field in fields(Priors):
        if field.name not in ("regimes", "faults", "noise_levels"):
            (about,), value = hints[field.name].__metadata__, getattr(PRIORS, field.name)
            values = value if isinstance(value, tuple) else [value]
            shown = " and ".join(f"{each:g}" for each in values)
            yield f"`{field.name}`", f"{shown} {about.unit}", about.reason
