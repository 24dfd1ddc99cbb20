"""A length that a person has measured. It stands until another inspection contradicts it.

This keeps the record that the safeguards `inspection_outranks_gauges` and `any_finding_is_a_crack`
go by.
"""

from striation.estimation import outliers
from striation.estimation.filtering import UpdateInfo
from striation.estimation.gaussian_sum import GaussianSum, as_new_histories, joined
from striation.estimation.model import SwitchingModel
from striation.estimation.modes import ABSENT, OVERRULED, SET_ASIDE
from striation.estimation.priors import PRIORS
from striation.tracking.filtering import safeguards
from striation.tracking.filtering.sizings import Sizing
from striation.tracking.filtering.track import Outcome, Track

# A finding rules out any crack that is this many of its sds shorter. If it lies as many sds above
# its forecast, it governs.
FINDING_SDS = 3.0
# One that governs has this tighter bound, since the gauges that it overrules will keep pulling the
# estimate down to the bound.
GOVERNING_SDS = 2.0


def governs(sizing: Sizing, prior: GaussianSum, info: UpdateInfo) -> bool:
    """Whether it is a finding that the forecast cannot hold, and so takes its place."""
    return sizing.is_a_finding and (prior.is_mostly(ABSENT) or info.surprise > FINDING_SDS)


def reopened(track: Track, sizing: Sizing) -> GaussianSum:
    """Before a finding that contradicts the last, what that one overruled gets even odds."""
    if not _contradicts(track, sizing):
        return track.belief
    overruled = track.belief.modes[:, OVERRULED] == 1
    if overruled.any() and not overruled.all():
        return track.belief.with_probability(overruled, 0.5)
    return track.belief


def noted(
    track: Track, sizing: Sizing, posterior: GaussianSum, governing: bool
) -> tuple[Track, GaussianSum]:
    """With the finding that stands after this one."""
    contradicts = _contradicts(track, sizing)
    if contradicts and posterior.likeliest(SET_ASIDE):  # it is not believed, so the last one stands
        return track, posterior
    least_mm = max(sizing.value - (GOVERNING_SDS if governing else FINDING_SDS) * sizing.sd, 0.0)
    if contradicts:
        posterior = posterior.with_mode(OVERRULED, 0)
    else:
        least_mm = max(least_mm, track.finding_mm or 0)
    if governing:  # such a finding is no spike, so whatever takes it for one is overruled
        modes = posterior.modes
        posterior = posterior.with_mode(OVERRULED, modes[:, OVERRULED] | modes[:, SET_ASIDE])
    overtaken = track.overtaken + 1 if governing and not track.belief.is_mostly(ABSENT) else 0
    track = track._replace(finding_mm=least_mm, chance_of_misses=1.0, overtaken=overtaken)
    return track, safeguards.any_finding_is_a_crack(posterior)


def with_hidden_growth(
    posterior: GaussianSum, model: SwitchingModel, unaided: Outcome, info: UpdateInfo
) -> GaussianSum:
    """With the hypothesis that only the inspections were right, about the rate as well."""
    alone = unaided.track.belief
    hidden = outliers.hidden_growth(outliers.spiked(posterior), alone.only(alone.leading()), model)
    odds = PRIORS.unforeseen_fault * unaided.evidence / info.evidence
    return joined([posterior, *as_new_histories([hidden.scaled_to(odds)], posterior)])


def _contradicts(track: Track, sizing: Sizing) -> bool:
    longest_mm = sizing.value + FINDING_SDS * sizing.sd
    return sizing.is_a_finding and not sizing.side and longest_mm < (track.finding_mm or 0)
