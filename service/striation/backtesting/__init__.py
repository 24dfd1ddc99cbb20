"""How well would the model have predicted each specimen, had it never seen it?"""

import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from striation.backtesting.fold import Fold, leave_out, run_to_failure, stages
from striation.backtesting.results import BASELINE, Backtest, Score, Trial
from striation.calibration import CalibrationRequest
from striation.documents import Code, FieldError, Notice

__all__ = ["FILTERS", "Backtest", "backtest"]

FILTERS = ("ekf", "ukf", "particle")
FEWEST, FEW = 3, 20


def backtest(
    request: CalibrationRequest,
    filters: Sequence[str] = FILTERS,
    *,
    sd_mm: float | None = None,
    workers: int = 1,
    progress: Callable[[int, int], object] = lambda done, total: None,
) -> Backtest:
    """Leave each specimen out in turn. By default, `sd_mm` is estimated from the others."""
    if not set(filters) <= set(FILTERS):
        raise FieldError("filters", f"choose from {', '.join(FILTERS)}")
    if sd_mm is not None and not 1e-9 <= sd_mm <= 1e5:
        raise FieldError("sd_mm", "must be a length above zero")
    specimens, critical = request.specimens, request.critical_mm()
    runs = {i: run for i, each in enumerate(specimens) if (run := run_to_failure(each, critical))}
    scored = [i for i, (cycles, _) in runs.items() if len(stages(specimens[i], cycles[-1]))]
    if len(scored) < FEWEST:
        raise _too_few(request, len(scored))
    job, folds = partial(leave_out, request, runs, tuple(dict.fromkeys(filters)), sd_mm), []
    progress(0, len(scored))
    for fold in _each(job, scored, workers):
        folds.append(fold)
        progress(len(folds), len(scored))
    profiles = [profile for fold in folds for profile in fold.profiles]
    # What concerns a record is so in every fold; the rest concerns one fold's model.
    faults = [
        w for fold in folds for w in fold.warnings if w.code in (Code.WILD_READING, Code.PLATEAU)
    ]
    return Backtest(
        scores={
            method: Score.of([each for each in profiles if each.method == method])
            for method in (*filters, BASELINE)
        },
        sd_mm=np.mean([fold.sd_mm for fold in folds]),
        warnings=(*_cautions(request, scored), *dict.fromkeys(faults)),
        trials=tuple(map(Trial.of, profiles)),
    )


def _each(job: Callable[[int], Fold], indices: list[int], workers: int) -> Iterator[Fold]:
    if workers == 1:
        yield from map(_raised, map(partial(_alone, job), indices))
        return
    pool = ProcessPoolExecutor(min(workers, len(indices)), multiprocessing.get_context("spawn"))
    try:
        yield from map(_raised, pool.map(partial(_alone, job), indices))
    finally:
        pool.shutdown(cancel_futures=True)


def _alone(job: Callable[[int], Fold], index: int) -> Fold | tuple[str, str]:
    """The matrices are small, so BLAS threads would only take cores from the other folds."""
    import scipy.linalg  # noqa: F401  # it brings a second BLAS, which must be there to be limited

    with threadpool_limits(1):
        try:
            return job(index)
        except FieldError as error:  # which cannot be pickled
            return error.field, error.message


def _raised(outcome: Fold | tuple[str, str]) -> Fold:
    if not isinstance(outcome, Fold):
        raise FieldError(*outcome)
    return outcome


def _too_few(request: CalibrationRequest, count: int) -> FieldError:
    if len(request.specimens) < FEWEST:
        return FieldError("specimens", f"a backtest needs {FEWEST} or more; test more of them")
    reached = sorted(max(each.crack_mm) for each in request.specimens)[-FEWEST]
    return FieldError(
        "failure",
        f"a backtest needs {FEWEST} specimens that were read on their way to failure at "
        f"{request.critical_mm():.4g} mm, and there are {count}; {FEWEST} reached {reached:g} mm, "
        "so set failure.crack_mm to that or less",
    )


def _cautions(request: CalibrationRequest, scored: list[int]) -> Iterator[Notice]:
    if rest := [each.name for i, each in enumerate(request.specimens) if i not in scored]:
        yield Notice(
            code=Code.NOT_SCORED,
            detail="Used to calibrate but not scored, as they were not read on their way through "
            f"{request.critical_mm():.4g} mm: {', '.join(rest)}. If they are the slow ones, the "
            "baseline's lives are too short.",
        )
    if len(scored) < FEW:
        yield Notice(
            code=Code.FEW_SPECIMENS,
            detail=f"With {len(scored)} specimens these figures are rough, and the baseline has "
            "too few lives to span a 90 % interval.",
        )
