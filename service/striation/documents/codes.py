"""Every warning code: its meaning, its effect on a part's status, and the action that clears it.

To add a warning, add a row here and give a `Notice` with its code. The status, the alarms, the
actions, OpenAPI and docs/warnings.md all follow from the row.
"""

from enum import Enum, StrEnum
from typing import Literal, Self

Status = Literal["failed", "critical", "watch", "ok", "retired"]
ActionKind = Literal["repair", "correct_record", "inspect", "service_source"]


class Effect(Enum):
    """Any that makes the status worse also raises an alarm."""

    NONE = "ok", False
    WATCH = "watch", False
    ATTENTION = "watch", True
    CRITICAL = "critical", False
    CRITICAL_ATTENTION = "critical", True
    FAILED = "failed", False

    def __init__(self, status: Status, needs_attention: bool) -> None:
        self.status = status
        """The best that a part can have."""
        self.needs_attention = needs_attention
        """Whether there is reason to fear that the estimated life is too long."""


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
        """A code of another release must still parse."""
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
        "At the peak of a reported load, the crack was already critical",
        Effect.CRITICAL_ATTENTION,
        "inspect",
    )
    OVERDUE = (
        "overdue",
        "Since the crack was last measured, the part has flown past a 1 % risk",
        Effect.WATCH,
        "inspect",
    )
    CRACK_FOUND = "crack_found", "There is a crack where none was known", Effect.WATCH, "inspect"
    CHECK_DUE = (
        "check_due",
        "The gauges have gone unchecked for most of the life that is safe without them",
        Effect.WATCH,
        "inspect",
    )
    UNEXPLAINED_READING = (
        "unexplained_reading",
        "A reading that was set aside may show a much longer crack",
        Effect.ATTENTION,
        "inspect",
    )
    MODEL_MISMATCH = (
        "model_mismatch",
        "The crack grows faster or more slowly than its model allows",
        Effect.ATTENTION,
        "inspect",
    )
    CRACK_CLEARED = "crack_cleared", "A crack that only gauges showed has proved false"
    OUTLIVED = "outlived", "The part has outlived its prediction, and inspections find nothing"
    JUMP = "jump", "The estimate has followed readings that lie far from their forecast"
    SLOWED = "slowed", "The crack seems slowed, and the life takes no credit for that"

    # Sources and their readings
    FAULTY_SOURCE = (
        "faulty_source",
        "A gauge or a sensor probably hides growth, or reads high",
        Effect.ATTENTION,
        "service_source",
    )
    STUCK_SENSOR = (
        "stuck_sensor",
        "A source repeats one value, while the crack should have grown",
        Effect.ATTENTION,
        "service_source",
    )
    SILENT_SENSOR = (
        "silent_sensor",
        "A source has given no usable reading for too long, while the aircraft flew",
        Effect.WATCH,
        "service_source",
    )
    NOISY_SOURCE = (
        "noisy_source",
        "A source is far noisier than it says, and the estimate allows for that",
    )
    OUTLIER = "outlier", "The reading is far from its forecast"
    REPEATED_READING = (
        "repeated_reading",
        "The same value has come four times, and is no longer used",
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
        "The waveform is stored, and waits for a baseline at an earlier cycle",
    )
    WAVEFORM_SHIFTED = (
        "waveform_shifted",
        "The wave has only moved, as with a late trigger or a change of temperature",
    )
    WAVEFORM_MISMATCH = (
        "waveform_mismatch",
        "A stored waveform does not match the baseline that now comes before it",
    )
    UNKNOWN_SOURCE = (
        "unknown_source",
        "A recalibration or a removal named a source that has not been read",
    )
    SOURCE_REMOVED = (
        "source_removed",
        "The reading is from a source that is out of service, so it is stored but not used",
    )

    # Loads
    LOAD_BELOW_MODEL = (
        "load_below_model",
        "Reported loads are far milder than the model's",
        Effect.ATTENTION,
        "inspect",
    )
    LOAD_ABOVE_MODEL = "load_above_model", "Reported loads are harsher than the model's"
    LOAD_SHORTENED = "load_shortened", "This late event split a gap that had a reported load"
    LOAD_UNUSED = "load_unused", "No cycles have passed, so the load was not applied"

    # The record
    LATE_READING = (
        "late_reading",
        "A reading that came late shows a longer crack than the estimate",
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
        "The first reading fits the initial length only as inches",
        Effect.ATTENTION,
        "correct_record",
    )
    FUTURE_DATE = "future_date", "The event is dated in the future, so its time of arrival is used"
    RETRACTED = "retracted", "This is a retry of an event that was retracted"
    READINGS_RETRACTED = (
        "readings_retracted",
        "How many readings a retraction of a range took out, and what went with them",
    )
    USAGE_BEHIND = "usage_behind", "An aircraft's usage is behind this part's own count of cycles"
    RECOUNTED = "recounted", "How many stored events a counter reset moved"
    AWAITING_REBUILD = (
        "awaiting_rebuild",
        "The estimate rests on numbers that an upgrade or a counter reset has corrected",
    )
    RETIRED = "retired", "The component is off the fleet list"

    # The model
    IMPLAUSIBLE_MODEL = (
        "implausible_model",
        "The law is outside the range of structural metals, as with a wrong unit",
        Effect.ATTENTION,
        "correct_record",
    )
    FLEET_SURPRISE = "fleet_surprise", "The model's cracks together grow faster than it says"
    BEYOND_HORIZON = "beyond_horizon", "At least 1 % of the life lies beyond the model's horizon"
    BELOW_THRESHOLD = "below_threshold", "The law says that this crack does not grow"
    NEAR_THRESHOLD = (
        "near_threshold",
        "With a higher threshold, this crack would grow slowly or not at all",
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
    RETARDATION_ASSUMED = (
        "retardation_assumed",
        "The life takes credit for retardation after overloads",
    )
    FITTED_PIN = (
        "fitted_pin",
        "The lug's geometry factor is for a fitted pin, and clearance shortens the life",
    )
    LOW_WIDTH_CORRECTION = (
        "low_width_correction",
        "The geometry's correction for width may be too low",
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
        "The programme rests on an estimate that needs attention, or on a failed part",
    )
    LIMIT_NOT_MET = (
        "limit_not_met",
        "The programme passes its limit of risk, or misses an inspection that is due",
    )
    NO_COMPONENTS = "no_components", "No component in service is on the aircraft"
    NO_USAGE_RATE = (
        "no_usage_rate",
        "The aircraft is parked or has no usage rate, so cycles have no dates",
    )

    # Calibrations, backtests and refits
    WILD_READING = "wild_reading", "A reading far from its neighbours was left out"
    PLATEAU = "plateau", "A level stretch at either end of a record was left out"
    NO_GROWTH = (
        "no_growth",
        "A specimen did not grow and was left out, or no crack of the fleet has grown yet",
    )
    UNUSUAL_GROWTH = (
        "unusual_growth",
        "One stretch of a record is out of the ordinary, and was kept",
    )
    WIDE_SCATTER = "wide_scatter", "The specimens scatter more than is usual"
    UNUSUAL_EXPONENT = "unusual_exponent", "The exponent m is out of the ordinary"
    FEW_SPECIMENS = (
        "few_specimens",
        "There are few specimens, so the model is wide or the scores are rough",
    )
    SECANT_METHOD = "secant_method", "The lug paper's recipe was used"
    NOT_SCORED = (
        "not_scored",
        "Some specimens were not read on their way through the critical length",
    )
    POOR_FIT = "poor_fit", "A point of the data grows at least twice as fast as the Paris line"
    SELECTED_PARTS = (
        "selected_parts",
        "Parts that are monitored, or repaired early, are no fair sample",
    )
    JUMPS_LEFT_OUT = "jumps_left_out", "Some cracks jumped, and the refit leaves those jumps out"
    OLD_MODEL_ASTRAY = "old_model_astray", "The fleet lies outside what the old model allowed"
