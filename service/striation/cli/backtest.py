"""`striation backtest`."""

import os
from pathlib import Path
from typing import Any

import click

from striation import backtesting
from striation.calibration import calibrate
from striation.cli import inputs
from striation.cli.calibrate import calibration_request
from striation.reports import text
from striation.reports.page import backtest_page
from striation.reports.table import table

MOST_WORKERS = 8


@click.command()
@click.argument("files", nargs=-1, required=True, type=inputs.INPUT)
@inputs.test_option
@click.option("-o", "--output", type=inputs.OUTPUT, default="backtest.html", help="For the report.")
@click.option(
    "--filter",
    "filters",
    type=click.Choice(backtesting.FILTERS),
    multiple=True,
    default=backtesting.FILTERS,
    help="Repeat it for more.",
)
@click.option(
    "--sd-mm",
    type=inputs.POSITIVE,
    show_default="as calibrated",
    help="The sd of one reading's error.",
)
@click.option(
    "--workers",
    type=click.IntRange(1, 256),
    default=min(os.cpu_count() or 1, MOST_WORKERS),
    help="Processes.",
)
@inputs.reader_options
@inputs.json_option
def backtest(
    files: tuple[Path, ...],
    test: Path,
    output: Path,
    filters: tuple[str, ...],
    sd_mm: float | None,
    workers: int,
    as_json: bool,
    **hints: Any,
) -> None:
    """Score life predictions on the specimens in FILES.

    Each is left out in turn, and predicted by a model of the others. The baseline uses no
    filter: it looks up the life that the others had left at the same length. The test file is
    that of `striation calibrate`, and three specimens or more must reach its failure.
    """
    inputs.check_outputs([output], [*files, test])
    request = calibration_request(files, test, hints)
    with inputs.progress("Leaving each out", 100) as bar:
        result = backtesting.backtest(
            request,
            filters,
            sd_mm=sd_mm,
            workers=workers,
            progress=lambda done, total: bar.update(100 * done // total - bar.pos),
        )
    output.write_text(backtest_page(request, calibrate(request), result), "utf-8")
    rows = [(method, *text.figures(score)) for method, score in result.scores.items()]
    click.echo(result.model_dump_json() if as_json else table(("Method", *text.MEANINGS), rows))
    inputs.warn(result.warnings)
    click.echo(f"Wrote {output}, which explains each figure.", err=True)
