"""Fitting a model to the logs of its own components. Nothing is stored."""

import heapq
import math
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
from sqlalchemy import select

from striation.calibration import holdout
from striation.calibration.refitting import Record, Refit
from striation.documents import Code, Notice
from striation.fleet.fleet import Fleet
from striation.fleet.learning.preview import preview
from striation.fleet.learning.records import LogReader
from striation.fleet.learning.report import (
    Apart,
    Comparison,
    Evidence,
    RatePoint,
    RefitReport,
    Refitted,
    Spread,
)
from striation.store.tables import board
from striation.tracking.physics import Physics

# A large fleet is sampled, since more records would add too little precision to be worth the wait.
MOST_RECORDS, MOST_EVENTS, MOST_LOGS = 200, 6000, 3000
# While there are fewer records than this, more events are read to find some.
FEW_RECORDS, MOST_EVENTS_IF_FEW = 40, 30_000
# The folds of the cross-validation.
FOLDS = 6
# A part or an aircraft is reported if its rate is this many standard deviations from the rest.
APART = 3.0
# The 95th percentile of the standard normal.
Z95 = 1.645
# Times the median absolute deviation, this is a normal distribution's standard deviation.
MAD_TO_SD = 1.4826

SELECTION = Notice(
    code=Code.SELECTED_PARTS,
    detail="Parts that are monitored because they cracked early are the fast ones, so this model "
    "may be too conservative for the rest. Parts that are repaired early never show their final "
    "growth, so long cracks still follow the old model.",
)
NOTHING = Notice(
    code=Code.NO_GROWTH,
    detail="No crack has yet grown clearly beyond its readings' noise, so the model is unchanged.",
)
JUMPS = Notice(
    code=Code.JUMPS_LEFT_OUT,
    detail="Some cracks jumped, far faster than any growth that the old model allows. The refit "
    "leaves those jumps out, so find their cause.",
)
ASTRAY = Notice(
    code=Code.OLD_MODEL_ASTRAY,
    detail="The fleet's growth is outside the range that the old model allowed. Check the model's "
    "loading, geometry and units before you adopt the refit, which would hide an error in them.",
)


def refit(fleet: Fleet, name: str) -> Refitted:
    old = fleet.physics(name)
    prior = old
    if lineage := old.model.refit:
        prior = Physics(old.model.model_copy(update=dict(lineage.prior) | {"refit": None}))
    records, assets, evidence = _gather(fleet, name, prior)
    jumps = [JUMPS] if evidence.jumps else []
    if not records:
        report = RefitReport(
            summary=(NOTHING.detail,), evidence=evidence, warnings=(NOTHING, *jumps)
        )
        return Refitted(model=old.model, report=report)
    fit = Refit(prior, records)
    new = Physics(fit.model())
    lengths = np.concatenate([each.stations.crack_mm for each in fit.records])
    seen = float(lengths.min()), float(lengths.max())
    previewed, effects = preview(fleet, name, new)
    before, after = _spreads(old, fit)
    astray = [ASTRAY] if fit.astray else []
    report = RefitReport(
        summary=tuple(_summary(old, new, fit, seen, before, after)),
        evidence=evidence.model_copy(update={"records": len(fit.records), "crack_range_mm": seen}),
        old_spread=before,
        new_spread=after,
        held_out=_held_out(old, fit),
        rates=[
            RatePoint(crack_mm=math.exp(x), old=_band(old, x), new=_band(new, x))
            for x in fit.grid.edges[::4].tolist()
        ],
        measured_rates=_measured(fit.records),
        apart=tuple(_apart(fit, assets)),
        previewed=previewed,
        effects=effects,
        warnings=(*astray, *jumps, SELECTION),
    )
    return Refitted(model=new.model, report=report)


def _gather(
    fleet: Fleet, name: str, prior: Physics
) -> tuple[list[Record], dict[str, str | None], Evidence]:
    """The records, each component's aircraft, and the counts of what was read.

    Components are taken in the order of a hash of their ids, so a sample is not biased by growth.
    """
    total, query = 0, select(board.c.component, board.c.measurements).where(board.c.model == name)
    with fleet.database.reading() as db:

        def measured() -> Iterator[str]:
            nonlocal total
            for id, count in db.execute(query.execution_options(yield_per=5000)):
                total += 1
                if count:
                    yield id

        ids = heapq.nsmallest(MOST_LOGS, measured(), key=lambda id: (zlib.crc32(id.encode()), id))
    records, assets, counts = list[Record](), dict[str, str | None](), Counter[str]()
    for id in ids:
        most_events = MOST_EVENTS_IF_FEW if len(records) < FEW_RECORDS else MOST_EVENTS
        if len(records) >= MOST_RECORDS or counts["events"] > most_events:
            break
        row = fleet.find(id)
        if row.slips:  # it has a suspected data-entry error, so its cycles may be wrong
            continue
        reader = LogReader(prior, row)
        records += reader.read(fleet)
        assets[id] = row.asset
        counts += reader.counts
    evidence = Evidence(
        components=total,
        read=len(assets),
        readings=counts["readings"],
        clean_inspections=counts["clean_inspections"],
        jumps=counts["jumps"],
        readings_set_aside=counts["set_aside"],
    )
    return records, assets, evidence


def _sd(physics: Physics, log_a: float) -> float:
    """The standard deviation of ln da/dN at this length, from the uncertainty of C and m."""
    lever = np.array([1, physics.lever(log_a)])
    return math.sqrt(max(lever @ physics.law_prior()[1] @ lever, 0))


def _band(physics: Physics, log_a: float) -> tuple[float, float, float]:
    """The 5th, 50th and 95th percentiles of the growth rate at this length."""
    rate, margin = math.exp(physics.mean_curve(log_a)[0]), math.exp(Z95 * _sd(physics, log_a))
    return rate / margin, rate, rate * margin


def _spreads(old: Physics, fit: Refit) -> tuple[Spread, Spread]:
    lever = np.array([1, fit.grid.pivot])
    total = lever @ old.law_prior()[1] @ lever
    of_the_mean = (
        old.model.refit.fleet_sd**2
        if old.model.refit
        else min(fit.usual.line_covariance[0, 0], total)
    )
    scatter = fit.weights @ [each.spreads.scatter**2 for each in fit.fits]
    variances = (
        (of_the_mean, max(total - of_the_mean, 0), old.growth.scatter_sd**2),
        (fit.doubt[0, 0], fit.mean("between")[0, 0], scatter),
    )
    before, after = (Spread(fleet=a**0.5, parts=b**0.5, scatter=c**0.5) for a, b, c in variances)
    return before, after


def _summary(
    old: Physics, new: Physics, fit: Refit, seen: tuple[float, float], before: Spread, after: Spread
) -> Iterator[str]:
    places = np.log(np.geomspace(*seen, 20)).tolist()
    factors = np.exp([new.mean_curve(x)[0] - old.mean_curve(x)[0] for x in places])
    yield (
        f"From {seen[0]:.3g} to {seen[1]:.3g} mm, {len(fit.records)} record(s) give a growth rate "
        f"{factors.min():.2f} to {factors.max():.2f} times the old model's."
    )
    yield (
        f"The uncertainty of the fleet's mean rate goes from {before.fleet:.0%} to "
        f"{after.fleet:.0%}, and the scatter between parts from {before.parts:.0%} to "
        f"{after.parts:.0%}. Each is one standard deviation."
    )
    if seen[1] < 0.9 * old.critical_mm:
        yield (
            f"No record reaches failure, at {old.critical_mm:.3g} mm, so the longest cracks "
            "still mostly follow the old model, with its uncertainty."
        )
    if new.model.filter != old.model.filter:
        yield "The filter is now `particle`, since `cdf` cannot carry the spread between parts."
    if fit.left_out:
        yield f"{len(fit.left_out)} record(s) grew implausibly slowly, and were left out."


def _held_out(old: Physics, fit: Refit) -> Comparison | None:
    names = sorted({each.component for each in fit.records})
    if len(names) < 2:
        return None
    folds = [set(names[first::FOLDS]) for first in range(min(FOLDS, len(names)))]
    groups = [[n for n, each in enumerate(fit.records) if each.component in fold] for fold in folds]
    before, after = [], []
    for group, others in zip(groups, fit.without(groups), strict=True):
        unseen = [fit.records[n] for n in group]
        before += holdout.misses(old, unseen)
        after += holdout.misses(Physics(fit.model_of(*others)), unseen)
    old_score, new_score = (holdout.Score.of(np.array(each)) for each in (before, after))
    return Comparison(records=len(after), old=old_score, new=new_score)


def _measured(records: list[Record]) -> list[tuple[float, float]]:
    found: list[tuple[float, float]] = []
    for _, stations in records:
        lengths = stations.crack_mm
        rates = np.diff(lengths) / np.diff(stations.cycles)
        found += zip(np.sqrt(lengths[1:] * lengths[:-1]).tolist(), rates.tolist(), strict=True)
    return sorted(found[:: len(found) // 500 + 1])


def _apart(fit: Refit, assets: dict[str, str | None]) -> Iterator[Apart]:
    for id, _ in fit.left_out:
        yield Apart(component=id, asset=assets[id], left_out=True)
    *_, covariance, columns = fit.likelihood.system(fit.logs)
    used = fit.likelihood.design.used
    weighed = np.linalg.solve(covariance, used[:, :, None])[:, :, 0]
    weights = np.vecdot(weighed, used)
    offsets = np.vecdot(weighed, columns @ np.append(-fit.fit.coefficients, 1)) / weights
    scores, aircraft = offsets * np.sqrt(weights), defaultdict(list)
    # Outliers have inflated the fitted spread, so use the median absolute deviation instead.
    spread = min(max(MAD_TO_SD * np.median(abs(scores - np.median(scores))), 0.5), 1)
    offsets -= np.median(offsets)
    for number, (id, _) in enumerate(fit.records):
        aircraft[assets[id]].append(number)
        if abs(offsets[number]) * math.sqrt(weights[number]) > APART * spread:
            yield Apart(component=id, asset=assets[id], rate_factor=math.exp(offsets[number]))
    for asset, own in aircraft.items():
        offset = np.average(offsets[own], weights=weights[own])
        if asset and len(own) > 1 and abs(offset) * math.sqrt(weights[own].sum()) > APART * spread:
            yield Apart(asset=asset, rate_factor=math.exp(offset))
