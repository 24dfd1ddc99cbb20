"""`striation import`."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

import click

from striation.cli import inputs, remote
from striation.fleet.replies import BatchResult

PART = 500


@click.command("import")
@click.argument("file", type=inputs.INPUT)
@click.option("--component", required=True, metavar="ID", help="It must exist on the server.")
@inputs.sd_option
@remote.server_options
@inputs.reader_options
@inputs.json_option
def import_log(
    file: Path,
    component: str,
    sd_mm: float,
    url: str,
    key: str | None,
    retry_for: float,
    as_json: bool,
    **hints: Any,
) -> None:
    """Send the crack log FILE to a server.

    It is safe to repeat: rows that the server has are counted as duplicates, so a log that has
    grown adds only its new rows.
    """
    readings = inputs.read_aloud(file, hints).measurements(sd_mm)
    results: list[BatchResult] = []
    with (
        remote.connected(url, key, retry_for) as client,
        inputs.progress("Sending", len(readings)) as bar,
    ):
        for first in range(0, len(readings), PART):
            part = readings[first : first + PART]
            results += client.send_all((component, reading) for reading in part)
            bar.update(len(part))
    _report([reading.cycle for reading in readings], results, as_json)


def _report(cycles: list[int], results: list[BatchResult], as_json: bool) -> None:
    counts = {"stored": 0, "duplicate": 0, "refused": 0} | Counter(str(r.outcome) for r in results)
    estimates = [result.estimate for result in results if result.estimate]
    latest = max(estimates, key=lambda estimate: estimate.measurements, default=None)
    if as_json:
        click.echo(json.dumps(counts | {"estimate": latest and latest.model_dump(mode="json")}))
    else:
        click.echo(
            "{stored} stored, {duplicate} already there, {refused} refused.".format(**counts)
        )
        if latest:
            life = latest.rul_cycles
            click.echo(
                f"At cycle {latest.cycle:,} the crack is {latest.crack_mm.p50:.2f} mm, with "
                f"{life.p50:,.0f} cycles left ({life.p05:,.0f} to {life.p95:,.0f} at 90 %)."
                + " It needs attention."
                * latest.needs_attention
            )
    inputs.warn({each.code: each for e in estimates for each in e.warnings}.values())
    for cycle, result in zip(cycles, results, strict=True):
        if problem := result.problem:
            detail = problem.detail
            if problem.status == 409:
                detail = "the server has this row with another sd; give the same --sd-mm"
            raise click.ClickException(f"the first refusal is at cycle {cycle}: {detail}")
