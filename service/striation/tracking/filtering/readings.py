"""What a reading of the crack's size does to a track."""

import numpy as np

from striation.documents import Code, Notice
from striation.documents.arrays import Mask
from striation.estimation import outliers
from striation.estimation.filtering import Prediction, UpdateInfo, predict, update
from striation.estimation.gaussian_sum import GaussianSum
from striation.estimation.model import (
    Gap,
    Measurement,
    SinceLook,
    SinceReading,
    SwitchingModel,
    levels,
    reading_of,
)
from striation.estimation.modes import (
    ABSENT,
    FAULTS,
    HISTORY,
    IS_SOUND,
    SET_ASIDE,
    SOUND,
    fault_column,
)
from striation.estimation.priors import PRIORS
from striation.estimation.switching import branch
from striation.tracking.filtering import findings, health, safeguards, sources, updates
from striation.tracking.filtering.sizings import SHARP, Sizing
from striation.tracking.filtering.track import Outcome, Source, Spike, Track, Update
from striation.tracking.interval import Interval

# A source's usual sd rises by at most this factor a reading. Its lasting errors are in units of
# that sd, and one vague reading must not stretch them.
SD_RISE = 1.25
# At each reading, the longest gap that a source has left is remembered as this share of itself.
SPACING_MEMORY = 0.9
# It takes two more readings to confirm a jump. The third gap allows for one that is late or lost.
GAPS_TO_SETTLE = 3
# A spike falls beyond a bound about this often.
BEYOND_A_BOUND = 0.1


def sized(track: Track, interval: Interval, sizing: Sizing, unaided: Outcome | None) -> Outcome:
    """For an inspection, `unaided` is its outcome in the track that sees no gauge."""
    sharp = sizing.sd_mm <= SHARP * interval.physics.critical_mm
    track, number = sources.enrolled(track, interval, sizing.kind, sizing.name, sizing.sd)
    source = _reporting(track, number, interval, sizing, sharp)
    track = track.with_source(number, source)
    if safeguards.repeats_say_nothing_new(source):
        return Outcome(updates.aged(track, interval), [_repeated(source)])

    model, gap = _model(track, interval, number, sizing), _gap(track, interval, number, sharp)
    measurement = _measurement(model, number, source, sizing, sharp)
    belief = findings.reopened(track, sizing)
    if not sharp:
        belief = safeguards.pauses_earn_no_life(belief, gap.cycles / model.life)
    prediction = predict(branch(belief, model, gap), model, gap, measurement)
    posterior, info = update(prediction, measurement)
    if safeguards.shifted_waves_make_no_crack(sizing, track.belief, info.outlier):
        track = track.with_source(number, source.weighed(set_aside=True))
        return Outcome(updates.aged(track, interval), surprise=info.surprise)

    step = Update(model, prediction, measurement, posterior)
    governs = findings.governs(sizing, prediction.prior, info)
    if info.outlier or governs:
        posterior = _with_sudden_changes(track, sizing, step, info, governs)
    if governs and unaided:
        posterior = findings.with_hidden_growth(posterior, model, unaided, info)
    after = track._replace(
        cycle=interval.cycle, sized_cycle=interval.cycle if sharp else track.sized_cycle
    )
    if sizing.is_a_finding:
        after, posterior = findings.noted(after, sizing, posterior, governs)
    after = updates.reduced(after, posterior, interval)

    believed = after.belief.likeliest(SET_ASIDE) == 0
    looked = believed and _is_sound_and_sharp(after.belief, number, sizing, interval)
    source = _weighed(source, interval.cycle, believed, sharp)
    if source.checked and looked and _has_recovered(after, source):
        source = source._replace(checked=False)  # so that its next fault is news
    after = after.with_source(number, source)
    if looked:
        shown_mm = min(after.belief.heaviest_mm(), sizing.crack_mm)
        after = after._replace(established_mm=shown_mm - 2 * sizing.sd_mm)
    if info.outlier:
        after = after._replace(spike=_spike(track, source, interval.cycle))
    elif sharp and (spike := track.spike) and spike.settled_by and spike.by == source.title:
        # Its source is still reading, so a doubt that lingers can wait for the next readings too.
        after = after._replace(spike=spike._replace(settled_by=_settled_by(source)))
    notices = _notices(prediction, after.belief, info, governs)
    return Outcome(after, notices, looked, info.surprise, info.evidence, [step])


def _reporting(
    track: Track, number: int, interval: Interval, sizing: Sizing, sharp: bool
) -> Source:
    """The source, once it has sent this reading."""
    source = track.sources[number]
    gap = interval.cycle - source.cycle
    usual_sd = source.sd or sizing.sd  # a method that has only missed has none yet
    source = source._replace(
        sd=min(sizing.sd, SD_RISE * usual_sd if sharp else usual_sd),
        cycle=interval.cycle,
        spacing=max(gap, SPACING_MEMORY * source.spacing) if gap else source.spacing,
        has_missed=False,
        shape_sd_mm=sizing.shape_sd_mm,
    )
    # A repeated value is no sign of sticking in a bound, in an inspection, or where no crack is.
    may_repeat = sizing.side or sizing.kind == "inspection" or track.belief.is_mostly(ABSENT)
    if may_repeat or sizing.value != source.value:
        return source._replace(value=sizing.value, repeats=1, stuck=False)
    source = source._replace(repeats=source.repeats + 1 if gap else source.repeats)
    if safeguards.repeats_say_nothing_new(source) and _has_outgrown(
        track, interval, source, sizing
    ):
        return source._replace(stuck=True)
    return source


def _has_outgrown(track: Track, interval: Interval, source: Source, sizing: Sizing) -> bool:
    """Whether even a rather short estimate of the crack should read well above this value."""
    log_a, sd = track.belief.leader().log_lengths()
    expected = levels(sources.channel_of(interval.physics, source), log_a - sd).item()
    return bool(expected > sizing.value + 3 * sizing.sd)


def _model(track: Track, interval: Interval, number: int, sizing: Sizing) -> SwitchingModel:
    model = sources.model_of(track, interval)
    if not (sizing.side and sizing.kind == "sensor"):
        return model
    # For a bound, the curve stays level beyond its top, so that every longer crack meets it.
    response, channels = interval.physics.sensors[sizing.name or ""], list(model.channels)
    channels[number] = channels[number]._replace(
        lengths_mm=response.lengths, values=np.asarray(response.curve, float)
    )
    return model._replace(channels=tuple(channels))


def _gap(track: Track, interval: Interval, number: int, sharp: bool) -> Gap:
    cycles, source, look, reading = interval.cycle - track.cycle, track.sources[number], None, None
    if sharp:
        since = interval.age if track.sized_cycle is None else interval.cycle - track.sized_cycle
        look = SinceLook(since, track.sized_cycle is None, interval.least_pace)
    if source.kind != "inspection":
        since = cycles if source.used_cycle is None else interval.cycle - source.used_cycle
        reading = SinceReading(number, since, source.used_cycle is None)
    return Gap(cycles, look, reading)


def _measurement(
    model: SwitchingModel, number: int, source: Source, sizing: Sizing, sharp: bool
) -> Measurement:
    observation = reading_of(number, model.channels[number], sizing.value, sizing.sd, sizing.side)
    density = BEYOND_A_BOUND if sizing.side else 1 / sizing.spike_range
    echo = 0.0
    if source.outliers and sharp:
        echo = PRIORS.spike_repeats[min(source.outliers, len(PRIORS.spike_repeats)) - 1]
    return Measurement(observation, number, PRIORS.spike * density, echo)


def _with_sudden_changes(
    track: Track, sizing: Sizing, step: Update, info: UpdateInfo, governs: bool
) -> GaussianSum:
    model, prediction, measurement, posterior = step
    assert measurement.source is not None
    if not governs:
        first = _taking_a_first_outlier(prediction.prior, track.sources[measurement.source])
        posterior = safeguards.one_outlier_makes_no_law(posterior, first)
    parent = outliers.spiked(posterior)
    if governs and track.sized_cycle is None:
        crack_mm, odds = sizing.crack_mm, PRIORS.wrong_start
    elif governs or sizing.crack_mm > parent.heaviest_mm():
        crack_mm, odds = sizing.crack_mm, PRIORS.jump
    elif sizing.far_mm:
        crack_mm, odds = sizing.far_mm, PRIORS.jump
    else:
        sound = parent.modes[0, fault_column(measurement.source)] == SOUND
        crack_mm, odds = sizing.crack_mm, safeguards.cracks_do_not_shrink(track, sizing, sound)
    jump = outliers.Jump(crack_mm, outliers.FLAT * sizing.sd_mm, odds, sizing.kind == "inspection")
    return outliers.explained(posterior, info, model, measurement, jump if odds else None)


def _taking_a_first_outlier(prior: GaussianSum, source: Source) -> Mask:
    """By component of the posterior, in which those that take the reading come first."""
    nobody = np.zeros(len(prior.weights), bool)
    took_the_last = prior.modes[:, SET_ASIDE] == 0 if source.outliers else nobody
    return np.concatenate([~took_the_last, nobody])


def _is_sound_and_sharp(
    belief: GaussianSum, number: int, sizing: Sizing, interval: Interval
) -> bool:
    sd_mm = sizing.sd_mm * sources.noise_factor(belief, number)
    sound = belief.probability_of(fault_column(number), IS_SOUND) > 0.5
    return sound and sd_mm <= SHARP * interval.physics.critical_mm


def _weighed(source: Source, cycle: int, believed: bool, sharp: bool) -> Source:
    """A vague reading fits anything, so it does not end a run of outliers."""
    source = source._replace(used_cycle=cycle)
    return source if believed and not sharp else source.weighed(set_aside=not believed)


def _has_recovered(track: Track, source: Source) -> bool:
    """With no crack to show, a good reading proves nothing."""
    ignored = source.share_set_aside > safeguards.IGNORED
    return not (track.abnormal or ignored or track.belief.is_mostly(ABSENT))


def _spike(before: Track, source: Source, cycle: int) -> Spike:
    alone = before.belief.probability(health.suspected(before.belief)) < health.UNEXPLAINED
    if alone and source.spacing and source.kind != "inspection":
        return Spike(cycle, _settled_by(source), source.title)
    return Spike(cycle, None, source.title)


def _settled_by(source: Source) -> float:
    return source.cycle + GAPS_TO_SETTLE * source.spacing


def _notices(
    prediction: Prediction, belief: GaussianSum, info: UpdateInfo, governs: bool
) -> list[Notice]:
    """The `jump` or `outlier` warning that this reading earns, if any."""
    # With no crack known, a high reading has its own warning, of a suspected or a found crack.
    if prediction.prior.is_mostly(ABSENT):
        return []
    if governs:
        detail = "This inspection shows a much longer crack than expected. The estimate follows it."
        return [Notice(code=Code.JUMP, detail=detail)]
    before = prediction.prior.likeliest(HISTORY)
    if belief.likeliest(HISTORY) != before and _has_a_sound_view(belief):
        forecast = prediction.aged().only(prediction.prior.modes[:, HISTORY] == before)
        (old,), _ = forecast.collapsed().log_lengths()
        (new,), (sd,) = belief.leader().log_lengths()
        if abs(new - old) > sd:
            detail = f"The readings show a much {_longer(new - old)} crack than expected. "
            return [Notice(code=Code.JUMP, detail=f"{detail}The estimate follows them.")]
    return [_outlier(info)] if info.outlier else []


def _has_a_sound_view(belief: GaussianSum) -> bool:
    """Whether there is probably a crack, and probably a sound source that shows it."""
    sound = (belief.modes[:, FAULTS] == SOUND).any(axis=1)
    return belief.probability(sound) > 0.5 and not belief.is_mostly(ABSENT)


def _outlier(info: UpdateInfo) -> Notice:
    return Notice(
        code=Code.OUTLIER,
        detail=f"This reading shows a much {_longer(info.surprise)} crack than expected. It is "
        "stored. Later readings will show whether it is a spike, a real change or a faulty source.",
    )


def _longer(excess: float) -> str:
    return "longer" if excess > 0 else "shorter"


def _repeated(source: Source) -> Notice:
    return Notice(
        code=Code.REPEATED_READING,
        detail=f"The same value has come {source.repeats} times, so the sensor is stuck or has a "
        "coarse resolution. The reading adds no information, so it is stored but not used.",
    )
