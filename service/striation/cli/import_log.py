"""`striation import`."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

import click

from striation.cli import inputs, remote
from striation.documents import validated
from striation.files import progress
from striation.files.grid import File
from striation.files.hints import Hints
from striation.files.registers import Entry, Register, read_register
from striation.files.registers.findings import Method, RegisterHints
from striation.files.table.dates import ORDERS
from striation.fleet.errors import Problem
from striation.fleet.replies import BatchResult, ComponentEstimate

PART = 500


@click.command("import")
@click.argument("file", type=inputs.INPUT)
@click.option("--component", metavar="ID", help="For the log of one crack.")
@click.option("--sd-mm", type=inputs.POSITIVE, help="The sd of one reading's error, in that log.")
@click.option(
    "--method",
    "methods",
    type=(str, float, float, float),
    multiple=True,
    metavar="NAME SD A50 A90",
    help="For a register: an inspection method, the sd of its lengths, and its a50 and a90 (50 % "
    "and 90 % probability of detection), all in mm. Repeat it for each method.",
)
@click.option("--id", show_default="{aircraft}:{part}", help="How a register's row names its part.")
@click.option("--dates", type=click.Choice(list(ORDERS)), help="The order of day, month and year.")
@inputs.column_option("date")
@inputs.column_option("method")
@click.option("--dry-run", is_flag=True, help="Print the measurements, and send nothing.")
@remote.server_options
@inputs.reader_options
@inputs.json_option
def import_log(
    file: Path,
    component: str | None,
    sd_mm: float | None,
    dry_run: bool,
    url: str,
    key: str | None,
    retry_for: float,
    as_json: bool,
    **hints: Any,
) -> None:
    """Send FILE to a server: the log of one crack, or an inspection register.

    The components must exist. It is safe to repeat: rows that the server has are counted as
    duplicates, so a file that has grown adds only its new rows.
    """
    of_logs = {name: hints[name] for name in Hints.model_fields}
    of_registers = [given for name, given in hints.items() if name not in of_logs]
    if (component is None) != (sd_mm is None) or (component and any(of_registers)):
        raise click.UsageError(
            "Give --component and --sd-mm for a log, or --method for a register."
        )
    with progress.shown_by(inputs.progress):
        if component is not None and sd_mm:
            register = Register.of_a_log(inputs.read_aloud(file, of_logs), component, sd_mm)
        else:
            register = _register(file, hints)
    if dry_run:
        for entry in register.entries:
            click.echo(json.dumps(entry.as_an_item()))
    else:
        results = _sent(register.entries, url, key, retry_for)
        _report(results, register, bool(component), as_json)
        for entry, result in zip(register.entries, results, strict=True):
            if result.problem:
                register.faults.append((entry.place, _cure(result.problem, bool(component))))
    if register.faults:
        lines = [f"{len(register.faults):,} row(s) not used.", *register.described_faults()]
        raise click.ClickException("\n".join(lines))


def _register(file: Path, hints: dict[str, Any]) -> Register:
    methods = [dict(zip(Method.model_fields, each, strict=True)) for each in hints["methods"]]
    register = read_register(File.at(file), validated(RegisterHints, hints | {"methods": methods}))
    inputs.tell(file, register.notes)
    return register


def _sent(entries: list[Entry], url: str, key: str | None, retry_for: float) -> list[BatchResult]:
    results: list[BatchResult] = []
    with (
        remote.connected(url, key, retry_for) as client,
        inputs.progress("Sending", len(entries)) as bar,
    ):
        for first in range(0, len(entries), PART):
            part = entries[first : first + PART]
            results += client.send_all((each.component, each.event) for each in part)
            bar.update(len(part))
    return results


def _cure(problem: Problem, is_log: bool) -> str:
    if problem.status == 409 and is_log:
        return "the server has this row with another sd; give the same --sd-mm"
    if problem.status == 409:
        return f"{problem.detail} (give the same --method and --dates as before)"
    if problem.status == 404 and not is_log:
        return f"{problem.detail} (see --id, and `striation add`)"
    return problem.detail


def _report(results: list[BatchResult], register: Register, is_log: bool, as_json: bool) -> None:
    counts = {"stored": 0, "duplicate": 0, "refused": 0} | Counter(str(r.outcome) for r in results)
    counts["refused"] += len(register.faults)
    estimates = [result.estimate for result in results if result.estimate]
    latest = {e.component: e for e in sorted(estimates, key=lambda each: each.measurements)}
    own = next(iter(latest.values()), None) if is_log else None
    found = {each.component for each in register.entries if each.event.kind == "crack_length"}
    cracked = [each for id, each in latest.items() if id in found and not is_log]
    cracked.sort(key=lambda each: each.rul_cycles.p05)
    if as_json:
        shown = {"cracked": [each.model_dump(mode="json") for each in cracked]}
        click.echo(
            json.dumps(
                counts | ({"estimate": own and own.model_dump(mode="json")} if is_log else shown)
            )
        )
    else:
        click.echo(
            "{stored} stored, {duplicate} already there, {refused} refused.".format(**counts)
        )
        if own:
            click.echo(_described(own))
        for each in cracked:
            click.echo(f"{each.component}: {_described(each)}")
    if is_log:
        inputs.warn({each.code: each for e in estimates for each in e.warnings}.values())


def _described(estimate: ComponentEstimate) -> str:
    life = estimate.rul_cycles
    text = (
        f"At cycle {estimate.cycle:,} the crack is {estimate.crack_mm.p50:.2f} mm, with "
        f"{life.p50:,.0f} cycles left ({life.p05:,.0f} to {life.p95:,.0f} at 90 %)."
    )
    return f"{text} It needs attention." if estimate.needs_attention else text
