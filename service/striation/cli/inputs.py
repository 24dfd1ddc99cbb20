"""What the commands that read files share."""

import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from striation.documents import FieldError, Notice, validated
from striation.files import grid
from striation.files.cracks.schema import LOG
from striation.files.grid.sheets import Sheet
from striation.files.hints import Hints
from striation.files.logs import CrackLog, log_of
from striation.files.refusals import blaming
from striation.files.units import MM_PER

Command = TypeVar("Command", bound=Callable[..., Any])

INPUT = click.Path(exists=True, dir_okay=False, path_type=Path)
OUTPUT = click.Path(dir_okay=False, writable=True, path_type=Path)
POSITIVE = click.FloatRange(0, min_open=True)

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
sd_option = click.option(
    "--sd-mm", type=POSITIVE, required=True, help="The sd of one reading's error."
)
test_option = click.option(
    "--test",
    type=INPUT,
    required=True,
    help="A JSON or TOML file with the test's geometry, loading and failure.",
)


def column_option(role: str) -> Callable[[Command], Command]:
    return click.option(f"--{role}-column", metavar="NAME", help="A header or a number.")


TABLE_HINTS = [
    click.option(
        "--decimal", type=click.Choice(["point", "comma"]), help="The mark in numbers like 1,234."
    ),
    click.option("--sheet", metavar="NAME", help="Read only this sheet of a workbook."),
    click.option(
        "--ignore-column",
        multiple=True,
        metavar="NAME",
        help="A column that does not matter. Repeat it.",
    ),
    click.option(
        "--where", multiple=True, metavar="NAME=VALUE", help="Read only rows such as alloy=steel."
    ),
]
HINTS = [
    click.option(
        "--length-unit",
        type=click.Choice(list(MM_PER), case_sensitive=False),
        help="The unit of lengths, where the file gives none.",
    ),
    click.option(
        "--mm-per-unit", type=POSITIVE, help="For a ratio such as a/W, W in mm; or a pixel's size."
    ),
    click.option(
        "--offset-mm",
        type=click.FloatRange(0),
        help="Added to lengths that are from a notch, after any halving.",
    ),
    click.option("--cycle-scale", type=POSITIVE, help="1000 if cycles are in thousands; or 1."),
    click.option(
        "--crack-column",
        multiple=True,
        metavar="NAME",
        help="A header or a number. Repeat it, or give `all`, for one specimen a column.",
    ),
    *map(column_option, ("cycle", "specimen", "aircraft")),
    click.option(
        "--site-column",
        multiple=True,
        metavar="NAME",
        help="A column that tells one part's cracks apart.",
    ),
    click.option("--halve/--no-halve", default=None, help="Whether lengths are tip to tip (2a)."),
    click.option("--specimen", metavar="NAME", help="Read only this specimen."),
]


def table_options(command: Command) -> Command:
    """For any kind of file."""
    for option in reversed(TABLE_HINTS):
        command = option(command)
    return command


def reader_options(command: Command) -> Command:
    """For a crack log."""
    command = table_options(command)
    for option in reversed(HINTS):
        command = option(command)
    return command


def tell(source: object, notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(f"{source}: {note}", err=True)


def warn(notices: Iterable[Notice]) -> None:
    for notice in notices:
        click.echo(f"Warning ({notice.code}): {notice.detail}", err=True)


def progress(label: str, length: int) -> Any:
    """A bar on stderr, if that is a terminal."""
    hidden = not sys.stderr.isatty()
    return click.progressbar(length=length, label=label, file=sys.stderr, hidden=hidden)


def read_aloud(file: Path, hints: dict[str, Any], book: list[Sheet] | None = None) -> CrackLog:
    """`book` has the file's sheets, if they have been loaded."""
    given = validated(Hints, hints)
    with blaming(file):
        book = book or grid.load(grid.contents(file), LOG.expected)
        try:
            log = log_of(book, file.stem, given)
        except FieldError as error:
            # It brings the laws, which reading does not need.
            from striation.files.rates import speaks_of_rates

            if not speaks_of_rates(book):
                raise
            cure = "It holds da/dN against ΔK: `striation law` makes a growth law of that."
            raise FieldError(error.field, f"{error.message}. {cure}") from None
    tell(file, log.notes)
    return log


def check_plot(plot: Path) -> None:
    if plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise FieldError("--plot", "give a name that ends in .png, .svg or .pdf")


def check_outputs(outputs: Sequence[Path | None], inputs: Sequence[Path]) -> None:
    """Before the work, and not after it."""
    taken = {each.resolve() for each in inputs}
    for output in filter(None, outputs):
        if output.resolve() in taken:
            raise FieldError(str(output), "would overwrite another file of this command; rename it")
        if not output.parent.is_dir():
            raise FieldError(str(output), f"there is no folder {output.parent}")
        taken.add(output.resolve())
