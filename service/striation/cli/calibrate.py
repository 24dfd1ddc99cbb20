"""`striation calibrate`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from striation import calibration
from striation.calibration import CalibrationRequest
from striation.calibration.assembly import assembled
from striation.cli import inputs
from striation.files.documents import read_document
from striation.reports import plots, text
from striation.tracking.model import Setup


@click.command()
@click.argument("files", nargs=-1, required=True, type=inputs.INPUT)
@inputs.test_option
@click.option("-o", "--output", type=inputs.OUTPUT, default="model.json", help="For the model.")
@click.option(
    "--plot",
    type=inputs.OUTPUT,
    show_default="the output, as .png",
    help="For da/dN against ΔK: a png, svg or pdf file.",
)
@inputs.reader_options
@inputs.json_option
def calibrate(
    files: tuple[Path, ...],
    test: Path,
    output: Path,
    plot: Path | None,
    as_json: bool,
    **hints: Any,
) -> None:
    """Fit a model to the specimens in FILES.

    They share one geometry and one loading, which the test file describes:

    \b
        geometry = {kind = "compact_tension", width_mm = 40, thickness_mm = 10}
        loading = {kind = "force", force_range_kn = 5, stress_ratio = 0.1}
        failure = {crack_mm = 25}
    """
    plot = plot or output.with_suffix(".png")
    inputs.check_plot(plot)
    inputs.check_outputs([output, plot], [*files, test])
    request = calibration_request(files, test, hints)
    with inputs.progress("Fitting", 100) as bar:
        result = calibration.calibrate(
            request, progress=lambda done, total: bar.update(100 * done // total - bar.pos)
        )
    output.write_text(result.model.model_dump_json(indent=2, exclude_none=True) + "\n", "utf-8")
    plots.growth_rates(request, result).savefig(plot, dpi=150)
    click.echo(result.model_dump_json() if as_json else text.calibration(result))
    inputs.warn(result.report.warnings)
    click.echo(f"Wrote {output} and {plot}.", err=True)


def calibration_request(
    files: Sequence[Path], test: Path, hints: dict[str, Any]
) -> CalibrationRequest:
    setup = read_document(test, Setup)
    by_file = [(str(file), inputs.read_aloud(file, hints).specimens()) for file in files]
    request, notes = assembled(setup, by_file, hints["offset_mm"], str(test))
    inputs.tell(test, notes)
    return request
