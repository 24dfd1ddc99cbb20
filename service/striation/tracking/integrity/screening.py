"""Telling a spike from a jump.

A reading far from its forecast is set aside, and rival beliefs start from it: that the crack
jumped, and that its rate changed too. They run beside the filter. A reading that refutes them ends
the doubt; a rival that three readings in a row agree with takes over.
"""

import math

import numpy as np

from striation.filters.cdf import ProjectedCdf
from striation.filters.interface import Outcome
from striation.mechanics.growth import CRACK_STATES, LEVEL, LOG_A, SCATTER
from striation.sensing.observation import Observation
from striation.tracking.events import InitialCrack
from striation.tracking.integrity.evidence import DIRECT, Sizing
from striation.tracking.integrity.residuals import ALARM, drifted
from striation.tracking.state import Doubt, Rival, State
from striation.tracking.step import Step

# In standard deviations. An honest reading lies outside once in 16,000.
GATE = 4.0
# A lead in squared surprise: odds of 20 to 1.
DECISIVE = 6.0
CONSISTENT = 3
# A jump may itself be a burst of bad readings, so for this many more it can be undone.
PROBATION = 10
# What each rival adds to the sd of ln da/dN.
RATE_DOUBTS = (0.0, 1.0)


def screen(step: Step, reading: Sizing, repeated: bool) -> None:
    """Use a reading, set it aside, or follow it to a new crack length."""
    doubt = step.before.doubt
    outcome = step.after(step.belief, reading.observation)
    surprise = outcome.surprise
    if surprise < -GATE and reading.far:  # where the curve turns over, low can mean long
        reading, surprise = reading.far, -surprise
    trials = [
        step.after(step.filter.restore(rival.belief), reading.observation)
        for rival in (doubt.rivals if doubt else ())
    ]
    lead = surprise**2 - trials[0].surprise ** 2 if trials else 0.0
    step.changes["drift"] = drifted(step.before.drift, surprise)
    if abs(surprise) > GATE or lead > DECISIVE:
        _dispute(step, reading, surprise, trials, repeated)
        return
    step.take(outcome)
    step.changes["read_cycle"] = step.changes["cycle"]
    step.changes["doubt"] = doubt and _outlived(step, doubt, reading, trials, lead)
    if reading.source == DIRECT:
        _establish(step, reading.observation)


def _establish(step: Step, reading: Observation) -> None:
    least_mm = reading.value - 2 * GATE * reading.sd
    if step.before.probation:
        step.changes["probation"] = step.before.probation - 1
    elif least_mm > step.before.floor_mm:
        step.changes["floor_mm"] = least_mm
    step.changes["overload_cycle"] = None


def admit(step: Step, observations: list[Observation], gate: float, complaint: str) -> bool:
    """Use evidence that cannot place the crack by itself, unless it is too surprising."""
    first, *others = observations
    outcomes = [step.after(step.belief, first)]
    for draw, observation in enumerate(others, 1):
        outcomes.append(step.at_once(outcomes[-1].belief, observation, draw))
    step.age()
    surprise = max((outcome.surprise for outcome in outcomes), key=abs)
    if abs(surprise) <= gate:
        step.take(outcomes[-1])
    else:
        step.warn("outlier", f"{complaint} It is stored, but not used.")
    step.diagnostics["surprise"] = surprise
    return abs(surprise) <= gate


def _outlived(
    step: Step, doubt: Doubt, reading: Sizing, trials: list[Outcome], lead: float
) -> Doubt | None:
    """The doubt that is left after a reading that the filter accepted."""
    # One sensor cannot speak against another, or against a direct reading.
    if reading.source in (doubt.source, DIRECT):
        lead += doubt.lead
        mean, covariance = step.belief.moments()
        alike = (trials[0].belief.mean() - mean)[LOG_A] ** 2 < covariance[LOG_A, LOG_A]
        if lead < -DECISIVE or alike:
            return None
    else:
        lead = doubt.lead
    rivals = tuple(
        Rival(belief=trial.belief.arrays(), support=rival.support)
        if abs(trial.surprise) <= GATE
        else step.aged(rival)
        for rival, trial in zip(doubt.rivals, trials, strict=True)
    )
    return doubt.model_copy(update={"rivals": rivals, "lead": lead})


def _dispute(
    step: Step, reading: Sizing, surprise: float, trials: list[Outcome], repeated: bool
) -> None:
    doubt, longer = step.before.doubt, surprise > 0
    step.age()
    step.diagnostics["surprise"] = surprise
    # A rival lasts while readings agree with it, on the same side of the forecast.
    lasting = {
        number: Rival(belief=trial.belief.arrays(), support=doubt.rivals[number].support + 1)
        for number, trial in enumerate(trials)
        if doubt and doubt.longer == longer and abs(trial.surprise) <= GATE
    }
    credible = longer or _may_be_shorter(step.before, reading, repeated)
    for number, rival in lasting.items():
        if credible and rival.support >= CONSISTENT:
            _believe(step, trials[number], longer, new_rate=bool(RATE_DOUBTS[number]))
            return
    step.warn(
        "outlier",
        f"This reading shows a much {'longer' if longer else 'shorter'} crack than expected. It is "
        "stored, but not used "
        + (
            "unless three in a row agree."
            if credible
            else "since cracks do not shrink. Check the sensor, or report a repair."
        ),
    )
    alarm = doubt.alarm_cycle if doubt else None
    if doubt and alarm is not None and not lasting and reading.source not in (doubt.source, DIRECT):
        return  # another sensor's nonsense does not displace the rivals
    kinds = 1 if isinstance(step.filter, ProjectedCdf) else len(RATE_DOUBTS)
    rivals = tuple(lasting.get(number) or _rival(step, reading, number) for number in range(kinds))
    step.changes["doubt"] = Doubt(
        source=DIRECT if doubt and lasting and doubt.source == DIRECT else reading.source,
        longer=longer,
        alarm_cycle=step.changes["cycle"] if longer and alarm is None else alarm,
        longest_mm=max(reading.crack_mm, doubt.longest_mm if doubt else 0),
        rivals=rivals,
    )


def _may_be_shorter(state: State, reading: Sizing, repeated: bool) -> bool:
    """A dying sensor reads low, level or zero. Only a live gauge can overrule a forecast."""
    value, sd = reading.observation.value, reading.observation.sd
    alive = reading.source == DIRECT and value > GATE * sd and not (repeated and state.floor_mm)
    return alive and value > state.floor_mm - GATE * sd


def _rival(step: Step, reading: Sizing, number: int) -> Rival:
    """Forget where the crack was, but keep what is known of the metal."""
    mean, covariance = (moment.copy() for moment in step.belief.moments())
    fresh = step.physics.prior(InitialCrack(mean=1, sd=0))[1]
    fresh[LOG_A, LOG_A] = reading.spread**2
    forgotten = [LOG_A, SCATTER]
    if reading.source == DIRECT:  # the sensors missed it, so what was learnt of them is wrong
        forgotten += range(CRACK_STATES, len(mean))
    mean[forgotten], covariance[forgotten], covariance[:, forgotten] = 0, 0, 0
    covariance[forgotten, forgotten] = np.diag(fresh)[forgotten]
    mean[LOG_A] = math.log(reading.crack_mm)
    covariance[LEVEL, LEVEL] += RATE_DOUBTS[number] ** 2
    belief = step.filter.start(mean, covariance, (*step.seed, 1 + number))
    return Rival(belief=step.at_once(belief, reading.observation, 9).belief.arrays())


def _believe(step: Step, outcome: Outcome, longer: bool, new_rate: bool) -> None:
    step.take(outcome)
    alarm = 1.5 * ALARM * (new_rate or not longer)
    step.changes |= {
        "doubt": None,
        "read_cycle": step.changes["cycle"],
        "probation": PROBATION,
        "drift": (alarm, 0) if longer else (0, alarm),
    }
    step.warn(
        "jump",
        f"Three readings in a row show a much {'longer' if longer else 'shorter'} crack than "
        f"expected{', growing at another rate' if new_rate else ''}. The estimate follows them.",
    )
