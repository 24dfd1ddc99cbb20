"""Every warning code: its meaning, its effect on a part's status, and the action that clears it.

To add a warning, add a row here and return a `Notice` with its code. The status, the alarms, the
actions, OpenAPI and the manual's table of warnings all follow from the row.
"""

from enum import Enum, StrEnum
from typing import Literal, Self

Status = Literal["failed", "critical", "watch", "ok", "retired"]
ActionKind = Literal["repair", "correct_record", "inspect", "service_source"]


class Effect(Enum):
    """What a warning does to a part's status. Every effect but NONE also raises an alarm."""

    NONE = "ok", False
    WATCH = "watch", False
    ATTENTION = "watch", True
    CRITICAL = "critical", False
    CRITICAL_ATTENTION = "critical", True
    FAILED = "failed", False

    def __init__(self, status: Status, needs_attention: bool) -> None:
        self.status = status
        """The best status that a part can have while it has the warning."""
        self.needs_attention = needs_attention
        """Whether the warning means that the estimated life may be too long."""


class Code(StrEnum):
    meaning: str
    effect: Effect
    action: ActionKind | None

    def __new__(
        cls,
        code: str,
        meaning: str = "",
        effect: Effect = Effect.NONE,
        action: ActionKind | None = None,
    ) -> Self:
        member = str.__new__(cls, code)
        member._value_, member.meaning, member.effect, member.action = code, meaning, effect, action
        return member

    @classmethod
    def _missing_(cls, code: object) -> Self | None:
        """Accept an unknown code, with no effect, so that another release's replies still parse."""
        if not isinstance(code, str):
            return None
        member = str.__new__(cls, code)
        member._name_ = member._value_ = code
        member.meaning, member.effect, member.action = "", Effect.NONE, None
        return member

    def __repr__(self) -> str:
        return repr(self.value)

    # The crack
    FAILED = (
        "failed",
        "The crack has reached its critical length, with a probability of at least 50 %",
        Effect.FAILED,
        "repair",
    )
    MAY_HAVE_FAILED = (
        "may_have_failed",
        "The crack has reached its critical length, with a probability of at least 1 %",
        Effect.CRITICAL,
        "inspect",
    )
    OVERLOAD = (
        "overload",
        "The crack was already critical at the peak of a reported load",
        Effect.CRITICAL_ATTENTION,
        "inspect",
    )
    OVERDUE = (
        "overdue",
        "The probability of failure has passed 1 % since the crack was last measured",
        Effect.WATCH,
        "inspect",
    )
    CRACK_FOUND = (
        "crack_found",
        "A crack has been found in a part that had none known",
        Effect.WATCH,
        "inspect",
    )
    CHECK_DUE = (
        "check_due",
        "An inspection is due to check the gauges: most of the safe life without them is used",
        Effect.WATCH,
        "inspect",
    )
    UNEXPLAINED_READING = (
        "unexplained_reading",
        "A reading that was treated as an outlier may show a much longer crack",
        Effect.ATTENTION,
        "inspect",
    )
    MODEL_MISMATCH = (
        "model_mismatch",
        "The crack grows faster or more slowly than its model allows",
        Effect.ATTENTION,
        "inspect",
    )
    CRACK_CLEARED = "crack_cleared", "A crack that only gauges showed is probably not there"
    OUTLIVED = "outlived", "The part has outlived its predicted life, and inspections find no crack"
    JUMP = "jump", "The estimate has jumped to follow readings far from the forecast"
    SLOWED = "slowed", "Growth seems to have slowed, but the life assumes the normal rate"

    # Sources and their readings
    FAULTY_SOURCE = (
        "faulty_source",
        "A gauge or sensor is probably missing growth, or reading too high",
        Effect.ATTENTION,
        "service_source",
    )
    STUCK_SENSOR = (
        "stuck_sensor",
        "A source keeps repeating one value, although the crack should have grown",
        Effect.ATTENTION,
        "service_source",
    )
    SILENT_SENSOR = (
        "silent_sensor",
        "A source has given no usable reading for `silent_days` of flying",
        Effect.WATCH,
        "service_source",
    )
    NOISY_SOURCE = (
        "noisy_source",
        "A source is much noisier than its stated sd; the estimate allows for that",
    )
    OUTLIER = "outlier", "The reading is far from its forecast"
    REPEATED_READING = (
        "repeated_reading",
        "The same value has come four times in a row, so it is no longer used",
    )
    SENSOR_SATURATED = (
        "sensor_saturated",
        "The reading is at the top of its sensor's range, so it only bounds the crack",
    )
    SENSOR_OUT_OF_RANGE = (
        "sensor_out_of_range",
        "The crack is outside its sensor's range, so the reading only bounds it",
    )
    NO_BASELINE = (
        "no_baseline",
        "The waveform is stored, but not used until a baseline is posted for an earlier cycle",
    )
    WAVEFORM_SHIFTED = (
        "waveform_shifted",
        "The waveform differs only by a delay, gain or offset, as from a change of temperature",
    )
    WAVEFORM_MISMATCH = (
        "waveform_mismatch",
        "A stored waveform does not match the baseline that now comes before it",
    )
    UNKNOWN_SOURCE = (
        "unknown_source",
        "A recalibration or removal named a source that has no readings",
    )
    SOURCE_REMOVED = (
        "source_removed",
        "The reading is from a source that is out of service, so it is stored but not used",
    )

    # Loads
    LOAD_BELOW_MODEL = (
        "load_below_model",
        "Reported loads are much less severe than the model's",
        Effect.ATTENTION,
        "inspect",
    )
    LOAD_ABOVE_MODEL = "load_above_model", "Reported loads are more severe than the model's"
    LOAD_SHORTENED = (
        "load_shortened",
        "This late event falls in a span with a reported load, which now applies only after it",
    )
    LOAD_UNUSED = "load_unused", "No cycles have passed, so the load was not applied"

    # The record
    LATE_READING = (
        "late_reading",
        "A late reading, for an earlier cycle, shows a longer crack than the current estimate",
        Effect.ATTENTION,
        "correct_record",
    )
    CYCLE_OUT_OF_STEP = (
        "cycle_out_of_step",
        "An event's cycle does not fit its date or the usage rate",
        Effect.ATTENTION,
        "correct_record",
    )
    IMPLAUSIBLE_READING = (
        "implausible_reading",
        "The first reading seems to be in inches: only then does it fit the initial length",
        Effect.ATTENTION,
        "correct_record",
    )
    FUTURE_DATE = "future_date", "The event is dated in the future, so its time of arrival is used"
    RETRACTED = "retracted", "This is a retry of an event that was retracted"
    READINGS_RETRACTED = (
        "readings_retracted",
        "Says how many readings were retracted, and any loads or cycles removed with them",
    )
    USAGE_BEHIND = (
        "usage_behind",
        "The aircraft's reported cycles are fewer than this part's own count",
    )
    RECOUNTED = (
        "recounted",
        "Says how many stored events had their cycles shifted by a counter reset",
    )
    AWAITING_REBUILD = (
        "awaiting_rebuild",
        "The estimate has yet to be recomputed after an upgrade or a counter reset",
    )
    RETIRED = "retired", "The component is retired, so it is off the fleet list"

    # The model
    IMPLAUSIBLE_MODEL = (
        "implausible_model",
        "The growth rate is outside the range of structural metals, perhaps from a wrong unit",
        Effect.ATTENTION,
        "correct_record",
    )
    FLEET_SURPRISE = (
        "fleet_surprise",
        "Across the fleet, cracks grow faster than this model predicts",
    )
    BEYOND_HORIZON = (
        "beyond_horizon",
        "The life exceeds the model's `horizon_cycles`, with a probability of at least 1 %",
    )
    BELOW_THRESHOLD = (
        "below_threshold",
        "ΔK is below the law's threshold, so no growth is predicted",
    )
    NEAR_THRESHOLD = (
        "near_threshold",
        "ΔK is near the threshold, so the crack may grow much more slowly than predicted",
    )
    SHORT_CRACK = "short_crack", "The crack is too short for long-crack data"
    OUTSIDE_CALIBRATION = (
        "outside_calibration",
        "Part of the life is at lengths that no specimen reached",
    )
    OUTSIDE_GEOMETRY_RANGE = (
        "outside_geometry_range",
        "Part of the life is outside the range of the geometry factor",
    )
    OUTSIDE_LAW_RANGE = (
        "outside_law_range",
        "Part of the life is at a ΔK or a stress ratio beyond the law's data",
    )
    UNSTABLE_GROWTH = (
        "unstable_growth",
        "The law makes growth unstable well short of the critical length, so the life ends there",
    )
    RETARDATION_ASSUMED = (
        "retardation_assumed",
        "The life assumes retardation after overloads, which lengthens it",
    )
    FITTED_PIN = (
        "fitted_pin",
        "The lug's geometry factor is for a fitted pin, and clearance shortens the life",
    )
    LOW_WIDTH_CORRECTION = (
        "low_width_correction",
        "The geometry's finite-width correction may be too low",
    )
    COMPRESSION_IGNORED = (
        "compression_ignored",
        "The law leaves out compressive loads, which shorten the life",
    )
    STRESS_RATIO_IGNORED = (
        "stress_ratio_ignored",
        "The law leaves out the stress ratio, which can shorten the life",
    )
    STRESS_RATIO_ASSUMED = (
        "stress_ratio_assumed",
        "The loading has no stress ratio, and the default of 0 may lengthen the life",
    )
    C_TH_ASSUMED = "c_th_assumed", "The law has no c_th, and the default of 0 may lengthen the life"

    # Plans
    EXTRAPOLATED_TAIL = (
        "extrapolated_tail",
        "The risk asked for is below 1 %, where specimens cannot confirm it",
    )
    IN_DOUBT = (
        "in_doubt",
        "The programme is unreliable: the estimate needs attention, or the part has failed",
    )
    LIMIT_NOT_MET = (
        "limit_not_met",
        "The programme exceeds its risk limit, or misses an inspection that is due",
    )
    NO_COMPONENTS = "no_components", "The aircraft has no components in service"
    NO_USAGE_RATE = (
        "no_usage_rate",
        "The aircraft is parked or has no usage rate, so deadlines have no dates",
    )

    # Calibrations, backtests and refits
    WILD_READING = "wild_reading", "A reading far from its neighbours was left out"
    PLATEAU = "plateau", "A stretch with no growth, at the start or end of a record, was left out"
    NO_GROWTH = (
        "no_growth",
        "A specimen did not grow and was left out, or no crack of the fleet has grown yet",
    )
    UNUSUAL_GROWTH = (
        "unusual_growth",
        "Part of a specimen's record is unusually fast or slow, but was kept in the fit",
    )
    WIDE_SCATTER = "wide_scatter", "The specimens scatter more than is usual"
    UNUSUAL_EXPONENT = "unusual_exponent", "The fitted exponent m is unusual for a metal"
    FEW_SPECIMENS = (
        "few_specimens",
        "There are few specimens, so the model's intervals are wide or the scores are rough",
    )
    SECANT_METHOD = (
        "secant_method",
        "The secant method was used; the default method gives better intervals",
    )
    NOT_SCORED = (
        "not_scored",
        "Some specimens were not scored, since their records do not cross the critical length",
    )
    POOR_FIT = "poor_fit", "A measured growth rate is at least twice that of the fitted Paris line"
    SELECTED_PARTS = (
        "selected_parts",
        "The refit may be biased: parts that are monitored or repaired early are atypical",
    )
    JUMPS_LEFT_OUT = "jumps_left_out", "Some cracks jumped, and the refit leaves those jumps out"
    OLD_MODEL_ASTRAY = (
        "old_model_astray",
        "The fleet's growth is outside the old model's range, so check that model for errors",
    )
