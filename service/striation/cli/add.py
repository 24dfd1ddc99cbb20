"""`striation add`."""

import json
import re
from pathlib import Path
from typing import Any

import click

from striation.cli import inputs, remote
from striation.client import BULK, Refused
from striation.documents import validated
from striation.files.grid import File
from striation.files.parts import PartsHints, as_items, read_parts


@click.command()
@click.argument("file", type=inputs.INPUT)
@click.option("--model", metavar="NAME", help="For rows that name none.")
@click.option("--asset", metavar="NAME", help="For rows that name none.")
@click.option("--initial-crack-mm", type=click.FloatRange(0), help="For rows that give none.")
@click.option(
    "--sd-mm", type=click.FloatRange(0), help="That length's sd, for rows that give none."
)
@inputs.column_option("component")
@inputs.column_option("model")
@inputs.column_option("asset")
@inputs.column_option("crack")
@inputs.column_option("sd")
@inputs.column_option("cycle")
@inputs.table_options
@click.option("--dry-run", is_flag=True, help="Print the components, and send nothing.")
@remote.server_options
@inputs.json_option
def add(
    file: Path,
    dry_run: bool,
    url: str,
    key: str | None,
    retry_for: float,
    as_json: bool,
    **hints: Any,
) -> None:
    """Start tracking the components in the spreadsheet FILE. It is safe to repeat.

    Its columns are component, model, asset, initial_crack_mm, sd_mm and start_cycle.
    """
    parts, notes = read_parts(File.at(file), validated(PartsHints, hints))
    inputs.tell(file, notes)
    if dry_run:
        for item in as_items(parts):
            click.echo(json.dumps(item))
        return
    with remote.connected(url, key, retry_for, timeout=600) as client:
        try:
            result = client.put_components(parts)
        except Refused as error:
            if not error.problem.errors:
                raise
            fault = error.problem.errors[0]
            row = re.match(r"items\.(\d+)", fault.field) if len(parts) <= BULK else None
            where = f"component {list(parts)[int(row[1])]}: " if row else ""
            raise click.ClickException(where + fault.detail) from None
    said = f"{result.created:,} added, {result.existing:,} already there."
    click.echo(result.model_dump_json() if as_json else said)
