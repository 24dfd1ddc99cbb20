"""`striation calibrate`."""

from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

import click

from striation import calibration
from striation.calibration import CalibrationRequest, Specimen
from striation.cli import inputs
from striation.documents import FieldError, validated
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
    specimens: dict[str, Specimen] = {}
    records: dict[object, str] = {}
    for file in files:
        for each in inputs.read_aloud(file, hints).specimens():
            # A copy would narrow the model, and would let a backtest see what it predicts.
            if twin := records.get(record := (each.cycles, each.crack_mm)):
                raise FieldError(str(file), f"{each.name} is a copy of {twin}; give it once")
            name = f"{file}: {each.name}" if each.name in specimens else each.name
            specimens[name], records[record] = each.model_copy(update={"name": name}), name
    request = validated(CalibrationRequest, dict(setup) | {"specimens": tuple(specimens.values())})
    if hints["offset_mm"] is None:
        _check_origin(request, test)
    else:
        _note_short_failure(request, test)
    return request


def _note_short_failure(request: CalibrationRequest, test: Path) -> None:
    """The offset is added to the measured lengths, but not to the length at failure."""
    limit = request.failure.crack_mm
    if limit and limit < min(each.crack_mm[0] for each in request.specimens):
        note = f"Its failure at {limit:g} mm is short of every specimen; add the offset to it too."
        inputs.tell(test, [note])


def _check_origin(request: CalibrationRequest, test: Path) -> None:
    """Lengths from the tip of a notch give a law that fits them well, and is wrong."""
    shortest = request.geometry.valid_mm[0]
    if (typical := median(mm for each in request.specimens for mm in each.crack_mm)) < shortest:
        raise FieldError(
            str(test),
            f"its geometry holds from {shortest:g} mm, and half of the lengths are outside that, "
            f"under {typical:.3g} mm. If they are from the tip of a notch, give its length as "
            "--offset-mm; if they are right, give --offset-mm 0",
        )
