"""A stress history, or cycles that are counted already, as load blocks or as a sequence."""

from collections.abc import Iterable

import numpy as np

from striation.documents import Array, FieldError, validated
from striation.mechanics.counting import HIGHEST_RATIO, LOWEST_RATIO, Cycles
from striation.mechanics.loading import MAX_BLOCKS, MAX_POINTS, BlockLoading, SequenceLoading

NO_TENSION = (
    "no cycle reaches tension; check the column and its sign, or give --offset-mpa for a gauge "
    "that was zeroed under load"
)


def count_blocks(
    stresses_mpa: Iterable[float], *, once: bool = False
) -> tuple[BlockLoading, list[str]]:
    """The loading, and notes on what was changed to make it.

    The history is taken to repeat, as a loading does. With `once` its open ranges are half cycles.
    """
    counted = Cycles.of(_finite(stresses_mpa), once)
    loading, notes = blocks_of(counted)
    note = (
        f"{counted.counts.sum():,g} cycles counted, in a history that "
        f"{'comes once' if once else 'repeats'}. Their order, and so retardation, is not modelled."
    )
    return loading, [note, *notes]


def blocks_of(counted: Cycles) -> tuple[BlockLoading, list[str]]:
    if not len((cycles := counted.opening()).counts):
        raise FieldError("stresses_mpa", NO_TENSION)
    notes = []
    if idle := counted.counts.sum() - cycles.counts.sum():
        notes.append(
            f"Left out {idle:,g} cycle(s) with no tension or no range. One pass of the history is "
            f"{cycles.counts.sum():,g} cycles of this loading."
        )
    ratios = 1 - cycles.ranges / cycles.peaks
    if beyond := cycles.counts[(ratios < LOWEST_RATIO) | (ratios > HIGHEST_RATIO)].sum():
        notes.append(f"{beyond:,g} cycle(s) had their stress ratio limited to −10 or 0.99.")
    blocks, step = cycles.merged(MAX_BLOCKS)
    if step:
        notes.append(f"Cycles within {step:.1%} of each other share a block, at their cubic mean.")
    fields = ("stress_range_mpa", "stress_ratio", "count")
    rows = [dict(zip(fields, (float(f"{x:.9g}") for x in row), strict=True)) for row in blocks]
    return validated(BlockLoading, {"blocks": rows}), notes


def as_sequence(stresses_mpa: Iterable[float]) -> tuple[SequenceLoading, list[str]]:
    """Its turning points, in their order."""
    history = _finite(stresses_mpa)
    history = history[np.diff(history, prepend=np.inf) != 0]
    turns = np.diff(np.sign(np.diff(history)), prepend=0, append=0) != 0
    points = [float(f"{each:.9g}") for each in history[turns].tolist()]
    note = f"{len(points):,} turning points. One pass through them is one unit of `cycle`."
    return validated(SequenceLoading, {"stress_mpa": points}), [note]


def _finite(stresses_mpa: Iterable[float]) -> Array:
    if not np.isfinite(history := np.fromiter(stresses_mpa, float)).all():
        raise FieldError("stresses_mpa", "must be finite numbers")
    return history


def in_turn(cycles: Cycles) -> Array:
    """The history in which each row's cycles follow those of the row above."""
    counts = cycles.counts.round().astype(np.int64)
    if not np.allclose(counts, cycles.counts) or 2 * cycles.counts.sum() > MAX_POINTS:
        cure = "leave out --sequence"
        raise FieldError("file", f"a sequence takes up to {MAX_POINTS // 2:,} whole cycles; {cure}")
    return np.column_stack([cycles.peaks - cycles.ranges, cycles.peaks]).repeat(counts, 0).ravel()
