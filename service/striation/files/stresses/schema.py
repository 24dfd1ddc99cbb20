"""The columns of a stress history, and of a spectrum whose cycles are counted already."""

from typing import Annotated

from pydantic import Field

from striation.documents import Real
from striation.files.hints import ColumnName, TableHints
from striation.files.refusals import refusal
from striation.files.table.columns import Column
from striation.files.table.schema import OTHER, REMARK, REMARKS, Schema, Spelling

MAX = r"max\w* peaks? [sσpf]max sigmamax oberspannung"
MIN = r"min minimum minima valleys? troughs? [sσpf]min sigmamin unterspannung"
# The roles that give a cycle's stresses. Any two of them fix it.
LEVELS = ("max", "min", "range", "amplitude", "mean", "ratio")
# For messages: how to say which stress of a cycle a column holds.
LEVEL_FLAGS = "--max-column, --range-column or --amplitude-column"

STRESSES = Schema(
    holds="a column of stresses",
    spellings=(
        Spelling("time", has="time t timestamp seconds? secs? zeit date", lacks="stress"),
        Spelling(REMARK, has=REMARKS),
        Spelling(
            OTHER, has=r"temp\w* speed altitude damage humidity duration life nf failure allow\w*"
        ),
        Spelling("ratio", phrase=r"r( ratio| value)?|((stress|load) )?ratio( r)?"),
        Spelling("range", text=r"peak.to.(peak|valley)|\bp(k?).p(k?)\b|double amp"),
        Spelling("amplitude", text=r"(half|semi).range"),
        Spelling("amplitude", has=r"amp\w* [sσ]a sigmaa alternating"),
        Spelling("amplitude", phrase=r"(s|σ|sigma) (a|alt)( .*)?|alt stress"),
        Spelling("range", has=r"ranges? δ\w* delta\w* ds dsigma"),
        # Peaks and valleys in one column are a history.
        Spelling("stress", has=MAX, text="valley|trough|principal", lacks="count cycles"),
        Spelling("max", has=MAX),
        Spelling("min", has=MIN),
        # With more words, as in `Upper chord`, these are places.
        Spelling("max", phrase="(upper|high|hi|to)( (stress|load))?( mpa| ksi)?"),
        Spelling("min", phrase="(lower|low|lo|from)( (stress|load))?( mpa| ksi)?"),
        Spelling("mean", has=r"mean [sσ]m sigmam average avg mittelspannung"),
        Spelling("mean", phrase=r"(s|σ|sigma) m( .*)?"),
        Spelling("stress", unit="stress"),
        Spelling("running count", has=r"cum\w* exceed\w* running"),
        Spelling("share", text=r"fraction|share|percent|%"),
        Spelling(
            "count", has="counts? occurrences? repeats? repetitions? reps? qty quantity anzahl"
        ),
        Spelling("count", text=r"^(number|no\.?|num|#) ?(of)? ?cycles|cycles (per|/|in)"),
        Spelling("cycles", has=r"n ni k?cycles? ncycles? cyc lastspiele", lacks="load force"),
        Spelling("cycles", phrase="load cycles"),
        Spelling("stress", text="stress|sigma|σ"),
        Spelling(
            "channel",
            has=r"ga[u]?ges? channels? ch sensors? locations? positions? spectr\w* aircraft tail",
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
    sequence: bool = False
    """Keep the order of the stresses, so that lives are counted in passes through the file."""
    once: bool = False
    """The history does not repeat, so its open ranges are half cycles."""
    column: str | None = None
    """That of a history: a header, or a number from 1."""
    max_column: ColumnName = None
    min_column: ColumnName = None
    range_column: ColumnName = None
    amplitude_column: ColumnName = None
    mean_column: ColumnName = None
    ratio_column: ColumnName = None
    count_column: ColumnName = None
    stress_ratio: Annotated[Real, Field(lt=1)] | None = None
    """For a spectrum that has only one stress a row."""
    mpa_per_unit: Annotated[Real, Field(gt=0)] | None = None
    """1 for MPa. By default, from the header."""
    offset_mpa: Real = 0
    """Added to each stress, for a gauge that was zeroed under load."""
    skip_gaps: bool = False
    """Leave out empty cells and NaNs."""


def mpa_per_unit(column: Column, hints: StressHints, partner: Column | None = None) -> float:
    """A column that has no unit of its own takes its partner's."""
    stated = column.heading.mpa_per_unit
    if not (stated or column.heading.brackets or column.heading.other_unit) and partner:
        stated = partner.heading.mpa_per_unit
    if not (scale := hints.mpa_per_unit or stated):
        raise refusal(f"{column} has no stress unit; give --mpa-per-unit, which is 1 for MPa")
    return scale
