"""`striation notify`."""

import click

from striation.fleet.delivery import targets
from striation.fleet.delivery.failures import NotTaken
from striation.fleet.delivery.messages import Message


@click.command()
@click.argument("urls", metavar="URL...", nargs=-1, required=True, envvar="STRIATION_NOTIFY")
@click.option(
    "--notify-secret",
    metavar="SECRET",
    envvar="STRIATION_NOTIFY_SECRET",
    show_envvar=True,
    help="Signs the webhooks.",
)
def notify(urls: tuple[str, ...], notify_secret: str | None) -> None:
    """Send a test message to each URL, as `serve --notify` would send an alarm.

    With no URL, it takes those of STRIATION_NOTIFY. It needs no server and no database.
    """
    missed = 0
    for target in targets.parse(urls, notify_secret):
        try:
            target.post(Message.test())
            click.echo(f"{target.name}: Taken. Check that it has arrived where you expect it.")
        except NotTaken as failure:
            click.echo(f"{target.name}: Not delivered. {failure}")
            missed += 1
    if missed:
        raise click.exceptions.Exit(1)
