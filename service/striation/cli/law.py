"""`striation law`."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from striation.calibration import laws
from striation.cli import inputs
from striation.documents import Code, FieldError, Notice, validated
from striation.files import grid
from striation.files.cracks.schema import LOG
from striation.files.grid.cells import split_unit, text
from striation.files.grid.sheets import Sheet
from striation.files.grid.text import Expected
from striation.files.rates import Points, Rates, rates_of, speaks_of_rates
from striation.files.rates.schema import RATES, RateHints
from striation.files.refusals import blaming, some
from striation.mechanics.laws import SCALES, GrowthCurve, GrowthLaw, Paris, Units
from striation.reports import plots

EITHER_KIND = Expected(2, lambda cell: RATES.is_a_key(cell) or LOG.is_a_key(cell))


@click.command()
@click.argument("file", type=inputs.INPUT)
@click.option("--units", type=click.Choice(list(SCALES)), help="Of da/dN and ΔK, if it gives none.")
@click.option(
    "--stress-ratio",
    type=click.FloatRange(-10, 0.99),
    help="Of the tests, if it gives none; or the one to fit.",
)
@click.option(
    "--kind",
    type=click.Choice(["table", "mls", "paris", "growth_curve"]),
    help="By default, a table if the points rise in order, or else mls.",
)
@inputs.column_option("delta-k")
@inputs.column_option("rate")
@click.option("--plot", type=inputs.OUTPUT, default="law.png", help="A png, svg or pdf file.")
@inputs.reader_options
@inputs.json_option
def law(
    file: Path,
    units: Units | None,
    stress_ratio: float | None,
    kind: str | None,
    delta_k_column: str | None,
    rate_column: str | None,
    plot: Path,
    as_json: bool,
    **hints: Any,
) -> None:
    """Make a growth law of FILE, and print it as a model's `law`.

    FILE holds da/dN against ΔK, as points or as a table with a column for each stress ratio. Or
    it holds a growth curve, length against cycles, and is read as a crack log is.
    """
    inputs.check_plot(plot)
    inputs.check_outputs([plot], [file])
    notes: list[str] = []
    with blaming(file):
        book = grid.load(grid.contents(file), EITHER_KIND)
    may_be_a_curve = not (kind or delta_k_column or rate_column)
    if kind == "growth_curve" or (may_be_a_curve and _is_a_curve(book, hints)):
        readings = inputs.read_aloud(file, hints, book).readings
        if len(readings) > 1:
            raise FieldError(str(file), f"choose one curve with --specimen: {some(readings)}")
        found = laws.along_curve(next(iter(readings.values())), notes)
        assert isinstance(found, GrowthCurve)
        figure = plots.growth_curve(found)
        notes.append("A growth curve holds only for the geometry and loading it was drawn for.")
    else:
        with blaming(file):
            rates = rates_of(book, units, _rate_hints(delta_k_column, rate_column, hints))
        inputs.tell(file, rates.notes)
        curves = _at(rates, stress_ratio, kind)
        try:
            found = laws.through_rates(curves, rates.units, kind, notes)
        except FieldError:
            if stress_ratio not in curves or len(curves) == 1:
                raise
            curves = {stress_ratio: curves[stress_ratio]}
            notes.append(f"Only the points at a stress ratio of {stress_ratio:g} are used.")
            found = laws.through_rates(curves, rates.units, kind, notes)
        figure = plots.law(found, curves)
        inputs.warn(_misfit(found, curves))
    figure.savefig(plot, dpi=150)
    inputs.tell(file, notes)
    click.echo(found.model_dump_json(indent=None if as_json else 2, exclude_none=True))
    click.echo(f"Wrote {plot}.", err=True)


def _is_a_curve(book: list[Sheet], hints: dict[str, Any]) -> bool:
    """By what its first rows or the flags speak of."""
    if speaks_of_rates(book):
        return False
    cells = [cell for sheet in book for row in sheet.rows[:100] for cell in row.cells[:20]]
    flagged = any(hints[each] for each in ("length_unit", "cycle_column", "crack_column"))
    return flagged or any(LOG.role_of(text(x)) == "cycles" or split_unit(x)[1] for x in cells)


def _rate_hints(delta_k: str | None, rate: str | None, hints: dict[str, Any]) -> RateHints:
    given = {name: hints[name] for name in RateHints.model_fields if name in hints}
    if hints["specimen"]:
        given["where"] += (f"{hints['specimen_column'] or 'specimen'}={hints['specimen']}",)
    return validated(RateHints, given | {"delta_k_column": delta_k, "rate_column": rate})


def _at(rates: Rates, ratio: float | None, kind: str | None) -> dict[float, Points]:
    if None in rates.curves:
        if ratio is None and kind != "paris":
            raise FieldError("--stress-ratio", "give that of the tests, since the file does not")
        return {ratio or 0.0: rates.curves[None]}
    curves = {each: points for each, points in rates.curves.items() if each is not None}
    if ratio is not None and not {ratio, round(ratio, 2)} & curves.keys():
        listed = some([f"{each:g}" for each in curves])
        raise FieldError("--stress-ratio", f"is not in the file, which has {listed}")
    return curves


def _misfit(found: GrowthLaw, curves: dict[float, Points]) -> list[Notice]:
    if not isinstance(found, Paris):
        return []
    delta_k, rate = np.array(*curves.values()).T
    if (worst := (rate / np.exp(found.log_rate(delta_k, np.zeros(1)))).max()) < 2:
        return []
    detail = f"A point grows {worst:.1f} times as fast as the Paris line. Leave out --kind paris."
    return [Notice(code=Code.POOR_FIT, detail=detail)]
