"""What else an outlier may be than a spike: a jump, a wrong estimate, or a source that dropped out.

Each enters the bank as a claim, with small odds. Spikes come in bursts, so a second reading that
agrees raises those odds only so far, and a third confirms the claim.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from striation.mechanics.growth import CRACK_STATES, LEVEL, LOG_A, SCATTER
from striation.tracking.integrity.evidence import Sizing, least_mm
from striation.tracking.integrity.hypotheses import (
    FROZEN,
    GROWING,
    HIDES,
    NEW_RATE,
    SLIPS,
    WANDERS,
    Bank,
    Label,
    Newcomer,
    Normal,
    roster_of,
)
from striation.tracking.integrity.likelihood import Verdict
from striation.tracking.integrity.noise import factor
from striation.tracking.integrity.passage import Doubts, Observe, Passage
from striation.tracking.integrity.sources import ANY_SHARE, NOBODY, Channel

# The chance of a spike, and that it repeats itself once, and again.
SPIKES, BURSTS = 0.01, (0.0, 0.15, 0.005)
# The odds against a spike: of a claim, and of a fault in a gauge that goes against an inspection.
CLAIM, OUTRANKED = 0.03, 3.0
# The same for an inspection that finds a shorter crack: if earlier readings oppose it, if none do,
# and if a gauge agrees.
CONTRARY, UNOPPOSED, BORNE_OUT = 0.2, 30.0, 1000.0
# That a crack which jumped has a new rate too; the change in ln da/dN if it is longer, and its sd.
WITH_A_NEW_RATE, FASTER, RATE_SD = 0.3, 0.5, 0.8
# That the gauges are wrong in some way that no hypothesis foresaw.
UNFORESEEN = 0.05
# A jump may itself be a burst of bad readings, so for this many more it can be undone.
PROBATION = 10
GATE = 4.0
# A reading is a look at the crack only if its sd is within this share of the critical length.
SHARP = 0.1


@dataclass
class Outlier:
    """A reading that hypotheses have set aside."""

    passage: Passage
    sizing: Sizing
    channel: Channel
    observe: Observe
    verdict: Verdict

    def __post_init__(self) -> None:
        bank, self.aside = self.passage.bank, np.isinf(self.verdict.sds)
        heaviest = int((self.verdict.weights * self.aside).argmax())
        label, self.source = bank.labels[heaviest], bank.sources[self.channel.source]
        self.parent = bank.normal([heaviest] if label.claim else bank.members(label))
        self.modes, self.hidden = label.modes, bool(label.modes[self.channel.source] & HIDES)
        self.longer = bool(self.verdict.scores[heaviest] > 0)
        if self.hidden:  # it has come right only if it has caught up with the crack
            least = self.parent.mean[LOG_A] - GATE * self.parent.root[LOG_A, LOG_A]
            self.longer &= self.sizing.crack_mm > max(math.exp(min(least, 30)), bank.inspected_mm)

    def explain(self) -> None:
        bank, sizing, weights = self.passage.bank, self.sizing, self.verdict.weights
        own = self.channel.source + 1
        if self.longer and sizing.kind == "inspection":
            outranked = self.aside & (self.verdict.scores > 0)
            bank.mixture = bank.mixture._replace(weights=np.where(outranked, 1e-300, weights))
            self._move(0, sizing.crack_mm, weights[outranked].sum(), unseen=0.9)
            self.passage.reshaped = True
            return
        claim = own if self.longer or sizing.far_mm else -own
        # Claims that foresaw this reading need no help.
        foreseen = weights[~self.aside & (bank.roster.claims == claim)].sum()
        if (spiked := weights[self.aside].sum() - foreseen / CLAIM) <= 0:
            return
        odds = CLAIM if claim > 0 else self._odds_of_shorter()
        if not self.longer and sizing.kind != "inspection" and self.channel.fault_probability:
            gainsaid = sizing.crack_mm < bank.inspected_mm
            self._drop(spiked * (CLAIM / 10 if odds else OUTRANKED if gainsaid else CLAIM))
        if claim > 0:
            # A gauge that sees no jump counts for more against a sensor than against its like.
            outvoted = sizing.kind == "sensor" and any(s.kind == "gauge" for s in bank.sources)
            length = sizing.crack_mm if self.longer else sizing.far_mm or 0
            self._move(claim, length, odds * spiked, unseen=0.1 if outvoted else 0.5)
        elif odds:
            unseen = 0.5 if sizing.kind == "inspection" and odds < BORNE_OUT else 0
            self._move(claim, sizing.crack_mm, odds * spiked, unseen)

    def _odds_of_shorter(self) -> float:
        """A dying sensor reads low, level or zero. Only a live gauge or a person can overrule."""
        bank, (kind, _, value, sd, *_) = self.passage.bank, self.sizing
        most = value + GATE * sd
        if kind == "inspection":
            gauges = [
                each.recent[-1] for each in bank.sources if each.kind == "gauge" and each.recent
            ]
            agreed = any(abs(mm - value) < 2 * GATE * math.hypot(own, sd) for _, mm, own in gauges)
            opposed = most < bank.floor_mm or sd > SHARP * self.passage.physics.critical_mm
            return CONTRARY if opposed else BORNE_OUT if agreed else UNOPPOSED
        alive = value > GATE * sd and not (self.source.repeats > 1 and bank.floor_mm)
        sensed = [
            min(least_mm(self.passage.physics, each, value, sd) for _, value, sd in each.recent)
            for each in bank.sources
            if each.kind == "sensor" and len(each.recent) > 1 and not each.outliers
        ]
        possible = most > max(bank.floor_mm, bank.inspected_mm, *sensed)
        return CLAIM if kind == "gauge" and alive and possible and not self.hidden else 0.0

    def _drop(self, weight: float) -> None:
        """The crack is as it was, and the source has fallen to this value."""
        normal, (number, row, *_), sizing = self.parent.copy(), self.channel, self.sizing
        shown = sizing.value + 2 * sizing.side * sizing.sd
        normal.forget(row, shown, factor(self.source.noise) * sizing.sd)
        normal.forget(row + 1, *ANY_SHARE)
        label, wanders = Label(GROWING, -number - 1, self.modes), self.modes[number] & WANDERS
        self.passage.bank.add(
            [(label.having(number, mode | wanders), weight / 2, normal) for mode in (SLIPS, FROZEN)]
        )

    def _move(self, claim: int, crack_mm: float, weight: float, unseen: float) -> None:
        """The crack is of this length. `unseen` is the chance that the others are blind to it."""
        passage, sd = self.passage, self.sizing.sd * factor(self.source.noise)
        newcomers = list(self._moved(claim, crack_mm, weight, unseen))
        # They take this reading as equals and as claims, so that each is linearised with care.
        bank = replace(passage.bank, roster=roster_of(()), mixture=passage.bank.mixture.only([]))
        bank.add([(label._replace(claim=NOBODY), 1 / 4, normal) for label, _, normal in newcomers])
        alone = replace(passage, bank=bank, notices=[], moves=[])
        alone.read(lambda roster: self.observe(roster)._replace(sd=sd), Doubts(spike=0.0))
        passage.bank.add([(*each[:2], bank.normal([k])) for k, each in enumerate(newcomers)])
        passage.bank.claim_cycle = passage.cycle

    def _moved(
        self, claim: int, crack_mm: float, weight: float, unseen: float
    ) -> Iterator[Newcomer]:
        passage, own = self.passage, self.channel.source
        label, seen = Label(GROWING, claim, self.modes), self.parent.copy()
        if self.hidden:
            label = label.having(own, self.channel.mend(seen))
        blinded = _blinded(passage, label, blind := seen.copy(), own)
        for number, mode in enumerate(label.modes):
            if claim < 0 and mode & HIDES:  # if the crack is shorter, it may have hidden nothing
                label = label.having(number, passage.channel(number).mend(seen))
        unseen *= blinded != label
        spread = min(max(5 * self.sizing.sd_mm / crack_mm, 0.05), 0.7)
        for each, normal, share in ((label, seen, 1 - unseen), (blinded, blind, unseen)):
            if share:
                normal.forget(LOG_A, math.log(crack_mm), spread)
                normal.forget(SCATTER, 0, passage.growth.scatter_sd)
                yield each, weight * share * (1 - WITH_A_NEW_RATE), normal
                (changed := normal.copy()).widen(LEVEL, RATE_SD)
                changed.mean[LEVEL] += FASTER * (claim >= 0)
                yield each._replace(crack=NEW_RATE), weight * share * WITH_A_NEW_RATE, changed


def distrust_gauges(passage: Passage, before: Bank, unaided: Passage) -> None:
    """At an inspection, add the hypothesis that only the inspections were right."""
    label = before.leader(lambda each: not each.claim)
    normal = before.normal(before.members(label))
    label = _blinded(passage, Label(GROWING, 0, label.modes), normal, None)
    mean, root = unaided.bank.cracks().whole(unaided.bank.members(unaided.bank.leader()))
    spare = slice(len(normal.mean), len(normal.mean) + CRACK_STATES)
    normal.mean[:CRACK_STATES], normal.root[:CRACK_STATES] = mean, 0
    normal.root[:CRACK_STATES, spare] = root
    passage.bank.add([(label, UNFORESEEN * unaided.evidence, normal)])


def settle_claims(passage: Passage) -> bool:
    """Believe one that has become likely, and drop those that no longer differ. True if one won."""
    bank = passage.bank
    if not bank.roster.disputed:
        return False
    (weights, means, roots), claims = bank.mixture, bank.roster.claims
    best = max(sorted(set(claims.tolist())), key=lambda claim: weights[claims == claim].sum())
    leader = int((weights * (claims == best)).argmax())
    labels = _believed(passage, best, bank.labels[leader]) if best else bank.labels
    alike = abs(means[:, LOG_A] - means[leader, LOG_A]) < roots[leader, LOG_A, LOG_A]
    bank.relabel(
        [
            each._replace(claim=0) if same and each.modes == labels[leader].modes else each
            for each, same in zip(labels, alike.tolist(), strict=True)
        ]
    )
    return bool(best)


def _believed(passage: Passage, claim: int, winner: Label) -> tuple[Label, ...]:
    """If the crack has moved, the old estimate is now the claim."""

    def is_a_fault(label: Label) -> bool:
        return abs(claim) != NOBODY and bool(label.modes[abs(claim) - 1] & HIDES)

    passage.reshaped = True
    if moved := not is_a_fault(winner):
        passage.bank.probation = PROBATION
        new_rate = ", growing at another rate" * (winner.crack == NEW_RATE)
        passage.warn(
            "jump",
            f"The readings agree on a much {'longer' if claim > 0 else 'shorter'} crack than "
            f"expected{new_rate}. The estimate follows them.",
        )
    return tuple(
        label._replace(claim=0)
        if label.claim == claim
        else label._replace(claim=label.claim or -claim * (moved and not is_a_fault(label)))
        for label in passage.bank.labels
    )


def _blinded(passage: Passage, label: Label, normal: Normal, but: int | None) -> Label:
    for number, mode in enumerate(label.modes):
        channel = passage.channel(number)
        if number != but and channel.fault_probability and not mode & HIDES:
            channel.blind(normal)
            label = label.having(number, mode | SLIPS)
    return label
