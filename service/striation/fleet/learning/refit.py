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
from striation.fleet.learning.records import Reading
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

# A few hundred records leave no doubt about the fleet worth a longer wait.
MOST_RECORDS, MOST_EVENTS, MOST_LOGS = 200, 6000, 3000
FOLDS, APART, Z95 = 6, 3.0, 1.645

SELECTION = Notice(
    code=Code.SELECTED_PARTS,
    detail="Parts that are monitored because they cracked early are the fast ones, so this model "
    "may be too harsh for the rest. Parts that are repaired early never show their last growth, "
    "so there the old model stands.",
)
NOTHING = Notice(
    code=Code.NO_GROWTH,
    detail="No crack has yet grown clearly beyond its readings' noise, so the model is unchanged.",
)
JUMPS = Notice(
    code=Code.JUMPS_LEFT_OUT,
    detail="Some cracks jumped, far faster than any growth that the old model allows. That "
    "is not in this model; find its cause.",
)
ASTRAY = Notice(
    code=Code.OLD_MODEL_ASTRAY,
    detail="The fleet lies outside what the old model allowed. Check its loading, its geometry and "
    "its units before you adopt this, since a refit would hide an error in them.",
)


def refit(fleet: Fleet, name: str) -> Refitted:
    old = fleet.physics(name)
    prior = old
    if lineage := old.model.refit:
        prior = Physics(old.model.model_copy(update=dict(lineage.prior) | {"refit": None}))
    records, assets, evidence = _gather(fleet, name, prior)
    jumps = [JUMPS] * bool(evidence.jumps)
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
        warnings=(*[ASTRAY] * bool(fit.astray), *jumps, SELECTION),
    )
    return Refitted(model=new.model, report=report)


def _gather(
    fleet: Fleet, name: str, prior: Physics
) -> tuple[list[Record], dict[str, str | None], Evidence]:
    """In an order that owes nothing to how they grew."""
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
        if len(records) >= MOST_RECORDS or counts["events"] > MOST_EVENTS * (
            1 + 4 * (len(records) < 40)
        ):
            break
        if not (row := fleet.find(id)).slips:  # whose cycles are in doubt
            records += (reading := Reading(prior, row)).read(fleet)
            assets[id] = row.asset
            counts += reading.counts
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
    lever = np.array([1, physics.lever(log_a)])
    return math.sqrt(max(lever @ physics.law_prior()[1] @ lever, 0))


def _band(physics: Physics, log_a: float) -> tuple[float, float, float]:
    rate, margin = math.exp(physics.mean_curve(log_a)[0]), math.exp(Z95 * _sd(physics, log_a))
    return rate / margin, rate, rate * margin


def _spreads(old: Physics, fit: Refit) -> tuple[Spread, Spread]:
    lever = np.array([1, fit.grid.pivot])
    whole = lever @ old.law_prior()[1] @ lever
    doubt = (
        old.model.refit.fleet_sd**2
        if old.model.refit
        else min(fit.usual.line_covariance[0, 0], whole)
    )
    scatter = fit.weights @ [each.spreads.scatter**2 for each in fit.fits]
    variances = (
        (doubt, max(whole - doubt, 0), old.growth.scatter_sd**2),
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
        f"From {seen[0]:.3g} to {seen[1]:.3g} mm, {len(fit.records)} record(s) make the growth "
        f"{factors.min():.2f} to {factors.max():.2f} times the old model's."
    )
    yield (
        f"Doubt about the whole fleet's rate goes from {before.fleet:.0%} to {after.fleet:.0%}. "
        f"Parts differ by {after.parts:.0%}, where {before.parts:.0%} was supposed."
    )
    if seen[1] < 0.9 * old.critical_mm:
        yield (
            f"No record reaches failure, at {old.critical_mm:.3g} mm, so the longest cracks rest "
            "mostly on the old model, and keep its doubt."
        )
    if new.model.filter != old.model.filter:
        yield "The filter is now `particle`, since `cdf` cannot carry the spread between parts."
    if fit.left_out:
        yield f"{len(fit.left_out)} record(s) grew too slowly to believe, and were left out."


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
    # Those that stand apart have swollen the fitted spread, so the middle half measures it.
    spread = min(max(1.4826 * np.median(abs(scores - np.median(scores))), 0.5), 1)
    offsets -= np.median(offsets)
    for number, (id, _) in enumerate(fit.records):
        aircraft[assets[id]].append(number)
        if abs(offsets[number]) * math.sqrt(weights[number]) > APART * spread:
            yield Apart(component=id, asset=assets[id], rate_factor=math.exp(offsets[number]))
    for asset, own in aircraft.items():
        offset = np.average(offsets[own], weights=weights[own])
        if asset and len(own) > 1 and abs(offset) * math.sqrt(weights[own].sum()) > APART * spread:
            yield Apart(asset=asset, rate_factor=math.exp(offset))
