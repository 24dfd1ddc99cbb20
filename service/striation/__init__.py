"""On-line fatigue-crack prognostics. The names here are the whole public Python interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from striation.backtesting import Backtest, backtest
    from striation.calibration import Calibration, CalibrationRequest, Specimen, calibrate
    from striation.documents import FieldError
    from striation.files.logs import CrackLog, read_log
    from striation.files.stresses.loadings import count_blocks
    from striation.tracking.events import (
        Baseline,
        CrackLength,
        DamageIndex,
        Load,
        Material,
        NoDetection,
        Recalibration,
        Repair,
        Replacement,
        SourceRemoval,
        Usage,
        Waveform,
    )
    from striation.tracking.model import Component, Model
    from striation.tracking.results.estimate import Estimate
    from striation.tracking.state import State
    from striation.tracking.tracker import Tracker

__all__ = [
    "Backtest",
    "Baseline",
    "Calibration",
    "CalibrationRequest",
    "Component",
    "CrackLength",
    "CrackLog",
    "DamageIndex",
    "Estimate",
    "FieldError",
    "Load",
    "Material",
    "Model",
    "NoDetection",
    "Recalibration",
    "Repair",
    "Replacement",
    "SourceRemoval",
    "Specimen",
    "State",
    "Tracker",
    "Usage",
    "Waveform",
    "backtest",
    "calibrate",
    "count_blocks",
    "read_log",
]

# Each is loaded on first use, so that a gateway that sends events does not carry the filters.
_HOMES = {
    "backtesting": "Backtest backtest",
    "calibration": "Calibration CalibrationRequest Specimen calibrate",
    "documents": "FieldError",
    "files.logs": "CrackLog read_log",
    "files.stresses.loadings": "count_blocks",
    "tracking.results.estimate": "Estimate",
    "tracking.events": "Baseline CrackLength DamageIndex Load Material NoDetection "
    "Recalibration Repair Replacement SourceRemoval Usage Waveform",
    "tracking.model": "Component Model",
    "tracking.state": "State",
    "tracking.tracker": "Tracker",
}

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"striation.{home}"), name)
        raise AttributeError(f"module 'striation' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
