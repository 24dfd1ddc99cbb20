"""The columns of a stress history, and of a spectrum whose cycles are counted already."""

from typing import Annotated

from pydantic import Field

from striation.documents import Real
from striation.files.hints import TableHints
from striation.files.refusals import refusal
from striation.files.table.columns import Column
from striation.files.table.schema import OTHER, REMARK, REMARKS, Schema, Spelling

MAX = r"max\w* peaks? [sσpf]max sigmamax upper high hi oberspannung"
MIN = r"min minimum minima valleys? troughs? [sσpf]min sigmamin lower low lo unterspannung"
# The roles that give a cycle's stresses. Any two of them fix it.
LEVELS = ("max", "min", "range", "amplitude", "mean", "ratio")

STRESSES = Schema(
    holds="a column of stresses",
    spellings=(
        Spelling("time", has="time t timestamp seconds? secs? zeit date", lacks="stress"),
        Spelling(REMARK, has=REMARKS),
        Spelling(OTHER, has=r"temp\w* speed altitude freq\w* damage humidity duration weight"),
        Spelling("ratio", phrase=r"r( ratio| value)?|((stress|load) )?ratio( r)?"),
        # Peaks and valleys in one column are a history, and `Upper skin` is a place.
        Spelling("stress", has=MAX, text="valley|trough|principal", lacks="count cycles"),
        Spelling("stress", has=f"{MAX} {MIN}", text=r"skin|wing|spar|cap|flange|surface|ga[u]?ge"),
        Spelling("max", has=MAX),
        Spelling("min", has=MIN),
        Spelling("amplitude", has=r"amp\w* [sσ]a sigmaa alt alternating"),
        Spelling("amplitude", phrase=r"(s|σ|sigma) a( .*)?"),
        Spelling("range", has=r"ranges? δ\w* delta\w* ds dsigma"),
        Spelling("mean", has=r"mean [sσ]m sigmam average avg mittelspannung"),
        Spelling("mean", phrase=r"(s|σ|sigma) m( .*)?"),
        Spelling("stress", unit="stress"),
        Spelling("running count", has=r"cum\w* exceed\w* running"),
        Spelling(
            "count",
            has=r"counts? occurrences? repeats? repetitions? reps? qty quantity anzahl fraction "
            r"share percent\w*",
        ),
        Spelling("count", text=r"^(number|no\.?|num|#) ?(of)? ?cycles|cycles (per|/|in)"),
        Spelling("cycles", has=r"n ni k?cycles? ncycles? cyc lastspiele", lacks="load force"),
        Spelling("cycles", phrase="load cycles"),
        Spelling("stress", text="stress|sigma|σ"),
        Spelling(
            "channel", has=r"ga[u]?ges? channels? ch sensors? locations? positions? aircraft tail"
        ),
        Spelling(
            "step",
            has=r"flights? segments? blocks? phases? events? missions? steps? levels? index no "
            r"number id row point samples? type conditions? sequence seq",
        ),
    ),
    keys=frozenset({"stress", "max", "min", "range", "amplitude", "mean"}),
    numbers=1,
)


class StressHints(TableHints):
    column: str | None = None
    max_column: str | None = None
    min_column: str | None = None
    range_column: str | None = None
    amplitude_column: str | None = None
    mean_column: str | None = None
    ratio_column: str | None = None
    count_column: str | None = None
    stress_ratio: Annotated[Real, Field(lt=1)] | None = None
    mpa_per_unit: Annotated[Real, Field(gt=0)] | None = None
    offset_mpa: Real = 0
    skip_gaps: bool = False


def mpa_per_unit(column: Column, hints: StressHints, partner: Column | None = None) -> float:
    """A column that has no unit of its own takes its partner's."""
    stated = column.heading.mpa_per_unit
    if not (stated or column.heading.brackets or column.heading.other_unit) and partner:
        stated = partner.heading.mpa_per_unit
    if not (scale := hints.mpa_per_unit or stated):
        raise refusal(f"{column} has no stress unit; give --mpa-per-unit, which is 1 for MPa")
    return scale
