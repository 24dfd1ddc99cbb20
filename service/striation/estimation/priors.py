"""Every prior of the model. docs/reference/priors.md is written from `PRIORS`.

A "life" is the cycles flown so far plus those that the mean law still leaves. A stored belief names
a regime, a fault or a noise level by its place in these tables, so add new rows at the end. Noise
levels rise in order, so one between two others needs a new state format.
"""

from dataclasses import dataclass
from enum import Enum
from typing import Annotated, Literal, NamedTuple

from striation.prognosis.survival import OUTLASTS


class About(NamedTuple):
    unit: str
    reason: str


class Normal(NamedTuple):
    mean: float
    sd: float


NOTHING, ALL = Normal(0.0, 0.0), Normal(1.0, 0.0)


class When(Enum):
    """What must hold for a regime to begin."""

    NEVER = "never"
    ANY_GAP = "in any gap"
    READ = "before a sharp reading"
    SCATTERED = "before a sharp reading, if the model has scatter"
    RETARDED = "after an overload or near a threshold"


@dataclass(frozen=True, kw_only=True)
class Regime:
    """What the crack is doing."""

    name: str
    reason: str
    when: When = When.NEVER
    at_first: float = 0.0
    """The odds that it holds from the first moment at which it can."""
    onset: float = 0.0
    """How often it begins in a life."""
    ending: float = 0.0
    """How often in a life it would give way to ordinary growth."""
    pace: float = 1.0
    """The share of the law's rate at which the crack grows."""
    law_change: Normal = NOTHING
    """Added to c when it begins."""
    scatter_change: Normal = NOTHING
    """Added to x when it begins."""


@dataclass(frozen=True, kw_only=True)
class Fault:
    """How a gauge or a sensor follows the crack."""

    name: str
    reason: str
    hides_growth: bool = False
    """Whether it makes the source show less growth than there is."""
    onset: float = 0.0
    """How often it begins in a life, as a multiple of the source's `fault_probability`."""
    share: Normal = ALL
    """Of further growth that the source shows."""
    drift: Normal = NOTHING
    """In a life, as a share of the source's span."""
    step: Literal[-1, 0, 1] = 0
    """The direction in which it may begin with a sudden step."""
    step_odds: float = 0.0
    """That an outlier in that direction is this fault, against its being a spike."""


@dataclass(frozen=True, kw_only=True)
class NoiseLevel:
    """The sizes of a source's random errors, in its stated sds."""

    name: str
    reason: str
    probability: float = 0.0
    """Of a new source, up to a factor."""
    noise: float = 1.0
    fast_bias: float
    slow_bias: float
    lasting: float = 1.0
    """How long its slow bias lasts, as a multiple of the usual time."""


GROWING = Regime(name="Growing", reason="The crack follows its law")
ABSENT = Regime(name="No crack", reason="A part with no crack known starts here", pace=0.0)
PAUSED = Regime(
    name="Paused",
    reason="Real cracks stand still for a time, above all before they first grow",
    when=When.SCATTERED,
    at_first=0.02,
    onset=0.05,
    ending=3.0,
    pace=0.0,
)
PATCH = Regime(
    name="In odd metal",
    reason="Real scatter has heavier tails than a normal's, and a gauge must not be blamed for it",
    when=When.SCATTERED,
    onset=0.3,
    ending=3.0,
    scatter_change=Normal(0.0, 1.0),
)
FASTER = Regime(
    name="A faster law",
    reason="A stress 60 % above the model's gives four times the rate",
    when=When.ANY_GAP,
    at_first=0.015,
    onset=0.004,
    law_change=Normal(1.4, 0.5),
)
RUNAWAY = Regime(
    name="A far faster law",
    reason="A wrong unit, a wrong alloy or a broken load path gives tens of times the rate",
    when=When.ANY_GAP,
    at_first=0.0025,
    onset=0.002,
    law_change=Normal(3.5, 0.9),
)
SLOWER = Regime(
    name="A far slower law",
    reason="It is rarer than a faulty source, since believing it lengthens the life",
    when=When.READ,
    at_first=0.002,
    law_change=Normal(-2.0, 0.7),
)
SLOWED = tuple(
    Regime(
        name=f"Slowed to {pace:.0%}".replace("%", " %"),
        reason="Retardation is likely there, and its depth changes as the crack moves on",
        when=When.RETARDED,
        at_first=0.6,
        onset=1.0,
        ending=3.0,
        pace=pace,
    )
    for pace in (0.02, 0.2, 0.45, 0.7)
)

SOUND = Fault(name="Sound", reason="It shows all growth, with the gain of its installation")
FROZEN = Fault(
    name="Frozen",
    reason="A lead breaks, or the crack leaves the gauge behind",
    hides_growth=True,
    onset=0.3,
    share=NOTHING,
    step=-1,
    step_odds=0.002,
)
PARTIAL_GAIN = Fault(
    name="Partial gain",
    reason="A bond weakens, or the crack turns away. This is the commonest fault",
    hides_growth=True,
    onset=0.65,
    share=Normal(0.5, 0.2),
)
MISPLACED = Fault(
    name="Misplaced",
    reason="It has dropped, or missed what another source saw, so it says little of the rate",
    hides_growth=True,
    share=Normal(0.3, 0.4),
    step=-1,
    step_odds=0.002,
)
SHIFTED_UP = Fault(
    name="Shifted up",
    reason="A knock moves its zero. Taking that for a jump is the cautious side",
    step=1,
    step_odds=3e-4,
)
DRIFTING_DOWN = Fault(
    name="Drifting down",
    reason="Its zero creeps as it ages",
    hides_growth=True,
    onset=0.05,
    drift=Normal(-0.2, 0.12),
)
DRIFTING_UP = Fault(
    name="Drifting up",
    reason="Its zero creeps up. A faster law looks alike, and is favoured as the cautious side",
    onset=0.05,
    drift=Normal(0.2, 0.12),
)

OUTDOORS = NoiseLevel(
    name="Outdoors",
    reason="Weather and seasons move it by about its own sd",
    probability=0.25,
    fast_bias=0.5,
    slow_bias=0.8,
)
# A source moves only between neighbours in this list, unless an outlier takes it further.
NOISE_LEVELS = (
    NoiseLevel(
        name="Wandering",
        reason="It is sheltered, but its zero moves slowly to and fro",
        probability=0.1,
        fast_bias=0.1,
        slow_bias=1.5,
        lasting=4,
    ),
    NoiseLevel(
        name="Calm",
        reason="Even in a laboratory, no error averages away altogether",
        probability=0.35,
        fast_bias=0.1,
        slow_bias=0.2,
    ),
    NoiseLevel(
        name="Sheltered",
        reason="It feels the seasons, but not the weather",
        probability=0.1,
        fast_bias=0.1,
        slow_bias=0.8,
    ),
    OUTDOORS,
    NoiseLevel(
        name="Seasonal",
        reason="It is not compensated for temperature",
        probability=0.1,
        fast_bias=0.5,
        slow_bias=2.5,
    ),
    NoiseLevel(
        name="Unsteady",
        reason="It follows each day's weather too",
        probability=0.02,
        fast_bias=2,
        slow_bias=2.5,
    ),
    NoiseLevel(
        name="Twice as noisy",
        reason="Its sd was measured on a bench",
        probability=0.03,
        noise=2,
        fast_bias=0.5,
        slow_bias=1,
    ),
    NoiseLevel(
        name="4 times as noisy",
        reason="Its resolution was given as its sd",
        probability=0.003,
        noise=4,
        fast_bias=2,
        slow_bias=2,
    ),
    *(
        NoiseLevel(
            name=f"{times} times as noisy",
            reason="Only after an outlier. From the start, it would excuse any offset as noise",
            noise=times,
            fast_bias=times / 4,
            slow_bias=times / 4,
        )
        for times in (8, 16, 32, 64)
    ),
)


@dataclass(frozen=True)
class Priors:
    regimes: tuple[Regime, ...] = (
        *(GROWING, ABSENT, PAUSED, PATCH, FASTER, RUNAWAY, SLOWER),
        *SLOWED,
    )
    faults: tuple[Fault, ...] = (
        SOUND,
        FROZEN,
        PARTIAL_GAIN,
        MISPLACED,
        SHIFTED_UP,
        DRIFTING_DOWN,
        DRIFTING_UP,
    )
    noise_levels: tuple[NoiseLevel, ...] = NOISE_LEVELS

    emergence: Annotated[
        float, About("odds against a drift", "With no crack known, a rise is likely a crack")
    ] = 20.0
    deepest_retardation: Annotated[
        float,
        About("power of the overload's ratio", "A peak of 1.3 times leaves a sixth of the rate"),
    ] = -7.0
    faulty_at_first: Annotated[
        float,
        About("lives' worth of fault onsets", "Some installations are bad from the first day"),
    ] = 0.2
    faulty_by_overload: Annotated[
        float, About("lives' worth of fault onsets", "An overload may harm the gauge too")
    ] = 1.0
    recovery: Annotated[
        float, About("of readings", "A fault seldom mends itself, but a loose lead may")
    ] = 3e-4
    severity_walk: Annotated[
        float, About("of its sds in a life", "A fault's share or drift does not stay the same")
    ] = 0.5
    least_span: Annotated[
        float,
        About("stated sds", "A coarse source drifts further than its range up to failure suggests"),
    ] = 150.0
    named_gain_sd: Annotated[
        float, About("of the length", "A calibration is good to about one per cent")
    ] = 0.01
    level_change: Annotated[
        float, About("times in a life, each way", "Noise moves to the next level as a source ages")
    ] = 0.05
    slow_bias_life: Annotated[
        float, About("of a life", "That is two months, for a crack that lasts ten years")
    ] = 0.02
    slow_bias_watch: Annotated[
        float,
        About("of the time on watch, if less", "A season stays short however long the life is"),
    ] = 0.3
    fast_bias_share: Annotated[
        float, About("of the slow bias's time", "Weather lasts days where a season lasts months")
    ] = 0.1
    spike: Annotated[
        float, About("of readings", "Field logs have a wild value in every few hundred")
    ] = 0.01
    spike_range: Annotated[
        float, About("stated sds, at least", "Spikes spread over this, or over twice the length")
    ] = 40.0
    spike_repeats: Annotated[
        tuple[float, float],
        About("of first and of second spikes", "Spikes come in bursts that look like a jump"),
    ] = (0.15, 0.005)
    jump: Annotated[
        float, About("odds against a spike", "Cracks link up, and a first length can be wrong")
    ] = 0.03
    jump_unseen: Annotated[
        float, About("of jumps", "The part's other sources may not look where it happened")
    ] = 0.5
    finding_unseen: Annotated[
        float, About("of findings that surprise", "The gauges should have shown it long before")
    ] = 0.9
    faster_after_a_jump: Annotated[
        float, About("times the odds at first", "What makes a crack jump may go on driving it")
    ] = 5.0
    noisier: Annotated[
        float,
        About(
            "odds against a low spike",
            "A low outlier may be noise; a high one may be growth",
        ),
    ] = 0.01
    wrong_start: Annotated[
        float, About("odds against a spike", "A finding is better than a length that nobody read")
    ] = 3.0
    contrary_finding: Annotated[
        float, About("odds against a spike", "One that earlier readings oppose may be mistyped")
    ] = 0.2
    unforeseen_fault: Annotated[
        float, About("of parts", "Gauges fail in ways that no row here describes")
    ] = 0.01
    shared_miss: Annotated[
        float,
        About("of the detection curve's variance", "What hides a crack once mostly hides it again"),
    ] = 0.9
    overlooked: Annotated[
        float, About("of inspections", "Even a long crack is missed if nobody looks at the place")
    ] = 0.05
    always_blind: Annotated[
        float, About("of sources", "Even a faultless one may not cover the place of a new crack")
    ] = 1e-3
    dormant: Annotated[
        float, About("of flaws", "Some lie still for part of the life, and so outlive the rest")
    ] = 1e-3
    unforeseen_crack: Annotated[
        float, About("of parts", "A crack from damage says nothing about how fast its metal is")
    ] = 1e-3
    outlasts: Annotated[
        float, About("of parts", "Some stay whole beyond their critical length")
    ] = OUTLASTS


PRIORS = Priors()
