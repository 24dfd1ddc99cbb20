"""Taking out of a specimen's record what is no part of its growth. Nothing goes unreported."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from striation.calibration.intervals import reading_noise
from striation.calibration.request import Specimen
from striation.documents import Array, Code, Notice

# A reading is wild when it is this factor from its neighbours, and this many times the noise.
WILD_FACTOR, WILD_NOISES = 1.5, 8
# A last reading may be run-away growth. By the first factor it is suspect; by the second, wild.
SUSPECT_LEAP, WILD_LEAP = 2, 8
# A level stretch that is more of the test than this share is worth a warning.
NOTABLE_PLATEAU = 0.03


class Record(NamedTuple):
    cycles: Array
    crack_mm: Array


def tidy(specimen: Specimen) -> tuple[Record, list[Notice]]:
    cycles, lengths, notices = np.array(specimen.cycles), np.array(specimen.crack_mm), []
    wild = _wild(cycles, lengths)
    if wild.any():
        places = ", ".join(
            f"{a:g} mm at cycle {n:g}"
            for n, a in zip(cycles[wild][:5], lengths[wild], strict=False)
        )
        detail = (
            f"Left out {wild.sum()} reading(s) of {specimen.name}, far from the rest: {places}."
        )
        notices.append(Notice(code=Code.WILD_READING, detail=detail))
    if not wild[-1] and _last_leap(lengths) > SUSPECT_LEAP:
        detail = (
            f"The last reading of {specimen.name} leaps to {lengths[-1]:g} mm at cycle "
            f"{cycles[-1]:g}. It is in the fit; if it is a slip or the final tear, remove it."
        )
        notices.append(Notice(code=Code.UNUSUAL_GROWTH, detail=detail))
    record = _without_repeats(cycles[~wild], lengths[~wild])
    if (lost := np.ptp(cycles[~wild]) - np.ptp(record.cycles)) > NOTABLE_PLATEAU * np.ptp(
        cycles
    ) and len(record.cycles) > 1:
        detail = (
            f"Left out {lost:g} cycles at the ends of {specimen.name}, in which its length did not "
            "change: a gauge at its limit or its resolution, or a crack that had not started."
        )
        notices.append(Notice(code=Code.PLATEAU, detail=detail))
    return record, notices


def _wild(cycles: Array, lengths: Array) -> np.ndarray:
    """A running median leaves a rising series as it is, however steep."""
    padded = np.concatenate([[0, 0], lengths, [np.inf, np.inf]])
    usual = np.median(sliding_window_view(padded, 5), axis=1)
    noise = reading_noise([(cycles, lengths)]) or 0
    far = np.abs(np.log(lengths / usual)) > np.log(WILD_FACTOR)
    if _last_leap(lengths) > WILD_LEAP:
        far[-1], usual[-1] = True, usual[-2]
    return far & (np.abs(lengths - usual) > WILD_NOISES * noise) & (len(lengths) > 3)


def _last_leap(lengths: Array) -> float:
    """The factor of the last step, if the one before it was modest."""
    steady = len(lengths) > 3 and 1 / WILD_FACTOR < lengths[-2] / lengths[-3] < WILD_FACTOR
    return lengths[-1] / lengths[-2] if steady else 1


def _without_repeats(cycles: Array, lengths: Array) -> Record:
    """A rounded length was true in the middle of its run; a run at either end has no middle."""
    firsts = np.flatnonzero(np.diff(lengths, prepend=np.nan) != 0)
    lasts = np.append(firsts[1:], len(lengths)) - 1
    times = (cycles[firsts] + cycles[lasts]) / 2
    times[0], times[-1] = cycles[lasts[0]], cycles[firsts[-1]]
    kept = np.ones(len(firsts), bool)
    if len(firsts) > 4:
        kept[[0, -1]] = (firsts == lasts)[[0, -1]]
    return Record(times[kept], lengths[firsts][kept])
