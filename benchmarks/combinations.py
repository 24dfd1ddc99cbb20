"""Random combinations of features, against the tests' cycle-by-cycle reference and each other."""

from collections import defaultdict
from collections.abc import Callable
from multiprocessing import Pool

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.tables import table
from tests.reference.combinations import combination
from tests.reference.comparison import compare
from tests.reference.relations import CHANGES, reported_over_modelled, starts, worse_over_better

# Far from the seeds of the tests.
FIRST, FLOWN, RELATED = 100_000, 3000, 300
HEADER = "Compared", "Least", "1 %", "Median", "99 %", "Most"


def report() -> str:
    return table(("Striation over the reference", *HEADER), _rows(_flown, FLOWN))


def relations() -> str:
    return table(("Ratio of lives", *HEADER), _rows(_related, RELATED))


def _flown(seed: int) -> dict[str, list[float]]:
    drawn = combination(seed)
    ratios = compare(drawn)
    if drawn.errs_short:
        lives = [ratios[name] for name in ("median life", "life to 1 %") if name in ratios]
        return {"Lives of lugs, and of part-through cracks with reported loads": lives}
    return {name.capitalize(): [ratio] for name, ratio in ratios.items()}


def _related(seed: int) -> dict[str, list[float]]:
    drawn = combination(seed)
    found = {f"With {name}, over without": [*worse_over_better(drawn, name)] for name in CHANGES}
    if drawn.load:
        for name, start in zip(("a known crack", "none known"), starts(drawn), strict=True):
            lives = reported_over_modelled(drawn, start)[1:]
            found[f"Loads reported, over the same in the model; {name}"] = [*lives]
    return found


def _rows(measure: Callable[[int], dict[str, list[float]]], count: int) -> list[tuple]:
    ratios = defaultdict(list)
    with Pool(initializer=threadpool_limits, initargs=(1,)) as pool:
        for found in pool.imap(measure, range(FIRST, FIRST + count), chunksize=4):
            for name, values in found.items():
                ratios[name] += values
    return [
        (name, f"{len(own):,}", *(f"{x:.2f}" for x in np.quantile(own, [0, 0.01, 0.5, 0.99, 1])))
        for name, own in sorted(ratios.items())
    ]
