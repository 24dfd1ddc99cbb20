"""`striation serve`."""

import json
import os
import tempfile
from contextlib import ExitStack
from multiprocessing import Process

import click
import uvicorn

from striation.api import worker
from striation.api.middleware import access, telemetry
from striation.cli.health import host_option, port_option
from striation.cli.options import database_option, migrated
from striation.documents import FieldError
from striation.fleet import keys
from striation.fleet.delivery import outbox, targets
from striation.fleet.demo import populate
from striation.fleet.fleet import Fleet
from striation.store.database import Database
from striation.tracking.warmup import is_warm, warm_up

DRAIN_S = 25
KEYLESS = (
    "It has no API keys, so whoever reaches this port can read and write. Behind a proxy, that is "
    "everyone who reaches the proxy: first run `striation keys create`."
)


@click.command(context_settings={"auto_envvar_prefix": "STRIATION"})
@host_option
@port_option
@database_option
@click.option(
    "--workers", default=1, type=click.IntRange(1, 256), show_envvar=True, help="Processes."
)
@click.option(
    "--cors-origin",
    "cors_origins",
    multiple=True,
    show_envvar=True,
    help="A site whose pages may call the API. Repeat it for more.",
)
@click.option(
    "--first-key",
    is_flag=True,
    show_envvar=True,
    help="If there has never been a key, make an admin key and show it once.",
)
@click.option(
    "--notify",
    multiple=True,
    metavar="URL",
    show_envvar=True,
    help="Send each alarm here: a webhook, or an Apprise URL. Repeat it for more.",
)
@click.option("--notify-secret", metavar="SECRET", show_envvar=True, help="Signs the webhooks.")
@click.option("--demo", is_flag=True, help="Add a small simulated fleet.")
def serve(
    host: str,
    port: int,
    url: str,
    workers: int,
    cors_origins: tuple[str, ...],
    first_key: bool,
    notify: tuple[str, ...],
    notify_secret: str | None,
    demo: bool,
) -> None:
    """Migrate the database, then serve the API."""
    notified = targets.parse(notify, notify_secret)
    database = migrated(Database(url))
    if first_key and (secret := keys.create_first(database)):
        click.echo(f"The admin key, shown only this once: {secret}")
    exposed = not access.is_loopback(host)
    if (keyless := not keys.load(database)) and exposed:
        raise FieldError(
            "host",
            "beyond loopback it needs keys; run `striation keys create`, or add --first-key",
        )
    for target in notified:
        outbox.enrol(database, target)
    database.close()
    # Once for all workers, and apart from them, since compiling leaves 50 MB behind.
    if not is_warm():
        click.echo("Compiling the numerical code. This takes a minute or two, once.", err=True)
        (compiler := Process(target=warm_up)).start()
        compiler.join()
    if demo:
        populate(Fleet(database))
        database.close()
    origins = [each.rstrip("/") for given in cors_origins for each in given.split(",") if each]
    os.environ[worker.SETTINGS] = json.dumps(
        {"url": url, "origins": origins, "exposed": exposed, "notify": [notify, notify_secret]}
    )
    # The matrices are small, so BLAS threads would only take cores from other requests.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    address = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    click.echo(f"Striation is at {address} and its API at {address}/docs")
    if keyless:
        click.echo(KEYLESS, err=True)
    with ExitStack() as stack:
        if workers > 1:
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = stack.enter_context(
                tempfile.TemporaryDirectory()
            )
        uvicorn.run(
            f"{worker.__name__}:start",
            factory=True,
            host=host,
            port=port,
            workers=workers,
            log_config=telemetry.LOGGING,
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=DRAIN_S,
            timeout_worker_healthcheck=60,
        )
