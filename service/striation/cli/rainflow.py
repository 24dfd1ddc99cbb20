"""`striation rainflow`."""

from pathlib import Path
from typing import Any

import click

from striation.cli import inputs
from striation.documents import validated
from striation.files.grid import File
from striation.files.stresses import read_loading
from striation.files.stresses.schema import StressHints
from striation.mechanics.loading import SequenceLoading
from striation.reports.table import table


@click.command()
@click.argument("file", type=inputs.INPUT)
@click.option("--column", metavar="NAME", help="The column of a history: a header or a number.")
@inputs.column_option("max")
@inputs.column_option("min")
@inputs.column_option("range")
@inputs.column_option("amplitude")
@inputs.column_option("mean")
@inputs.column_option("ratio")
@inputs.column_option("count")
@click.option("--stress-ratio", type=float, help="For a spectrum that has only one stress a row.")
@click.option(
    "--mpa-per-unit", type=inputs.POSITIVE, help="1 for MPa. By default, from the header."
)
@click.option(
    "--offset-mpa", default=0.0, help="Added to each stress, for a gauge zeroed under load."
)
@click.option("--skip-gaps", is_flag=True, help="Leave out empty cells and NaNs, with a note.")
@click.option("--once", is_flag=True, help="The history does not repeat: count half cycles.")
@click.option("--sequence", is_flag=True, help="Print its turning points as a `sequence` loading.")
@inputs.table_options
@inputs.json_option
def rainflow(file: Path, as_json: bool, **hints: Any) -> None:
    """Make load blocks of the stresses in FILE.

    A history is counted as ASTM E1049 does for one that repeats, such as a flight. A spectrum
    is counted already: each row has two of a maximum, a minimum, a range, an amplitude, a mean
    and a ratio, and perhaps a count.

    With --json, the output is a `loading` for a test file or a model. Blocks lose the order of
    the cycles. A sequence keeps it, and counts life in passes.
    """
    loading, notes = read_loading(File.at(file), validated(StressHints, hints))
    inputs.tell(file, notes)
    if isinstance(loading, SequenceLoading):
        click.echo(loading.model_dump_json(exclude_none=True))
        return
    rows = [
        (f"{block.stress_range_mpa:g}", f"{block.stress_ratio:.3f}", f"{block.count:,g}")
        for block in loading.blocks
    ]
    text = table(("Range, MPa", "Ratio", "Count"), rows)
    click.echo(loading.model_dump_json() if as_json else text)
