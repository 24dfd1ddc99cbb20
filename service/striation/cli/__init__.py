"""The `striation` command."""

from importlib import import_module
from typing import Any

import click

# Each is loaded only when it runs: where it is, and what it does.
COMMANDS = {
    "add": ("add.add", "Start tracking the components in a spreadsheet."),
    "backtest": ("backtest.backtest", "Score life predictions on specimens."),
    "backup": ("transfer.backup", "Write a snapshot of a SQLite database."),
    "beta": ("beta.beta", "Print a geometry's beta."),
    "calibrate": ("calibrate.calibrate", "Fit a model to specimens."),
    "copy": ("transfer.copy", "Copy a database into an empty one."),
    "health": ("health.health", "Check that a server on this machine is ready."),
    "import": ("import_log.import_log", "Send a crack log or an inspection register to a server."),
    "keys": ("keys.keys", "Create, list and revoke API keys."),
    "law": ("law.law", "Make a growth law of da/dN data, or of a growth curve."),
    "notify": ("notify.notify", "Send a test message to where alarms are to go."),
    "rainflow": ("rainflow.rainflow", "Count a stress history into load blocks."),
    "read": ("read.read", "Print how a crack log is understood."),
    "refit": ("refit.refit", "Fit a server's model to its own fleet."),
    "serve": ("serve.serve", "Migrate the database, then serve the API."),
    "track": ("track.track", "Run a crack log through a model, with no server."),
}


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module, name = COMMANDS[cmd_name][0].split(".")
        return getattr(import_module(f"{__name__}.{module}"), name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> Any:
        """What the user can mend is a message and exit status 1, not a traceback."""
        try:
            return super().invoke(ctx)
        except (BrokenPipeError, click.ClickException, click.exceptions.Exit):
            raise
        except Exception as error:
            raise _explained(error) from None


def _explained(error: Exception) -> Exception:
    from striation.documents import FieldError

    if isinstance(error, FieldError | OSError):
        return click.ClickException(str(error))
    from sqlalchemy.exc import DatabaseError

    from striation.store.database import Unavailable

    if isinstance(error, Unavailable | DatabaseError):
        return click.ClickException(f"the database cannot be used: {getattr(error, 'orig', error)}")
    return error


@click.group(
    cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True}
)
@click.version_option(package_name="striation")
def main() -> None:
    """Fatigue-crack prognostics: crack length, Paris parameters and remaining life."""
