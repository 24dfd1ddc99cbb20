"""Request ids, one JSON log line per request, and Prometheus metrics."""

import json
import logging
import os
import re
import secrets
import time
from datetime import UTC, datetime
from functools import cache
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, multiprocess
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from striation.api.problems import refusal

log = logging.getLogger("striation")

# Labels come from small fixed sets: never a component, an asset or a path as it was sent.
REGISTRY = CollectorRegistry()
REQUESTS = Counter(
    "striation_requests", "Requests.", ("method", "route", "status"), registry=REGISTRY
)
SECONDS = Histogram(
    "striation_request_seconds",
    "Time to answer.",
    ("route",),
    buckets=(0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10),
    registry=REGISTRY,
)
MEASUREMENTS = Counter(
    "striation_measurements", "Well-formed measurements.", ("outcome",), registry=REGISTRY
)
WARNINGS = Counter(
    "striation_warnings", "Warnings on new measurements.", ("code",), registry=REGISTRY
)

METHODS = ("GET", "HEAD", "OPTIONS", "POST", "PUT")
REQUEST_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)
SECRET = re.compile(r"(stn_[0-9a-f]{12})_\w+")


@cache
def labelled(metric: Any, *labels: object) -> Any:
    """`metric.labels`, cached, since that lookup takes longer than updating the metric."""
    return metric.labels(*labels)


def exposition() -> bytes:
    """The metrics as Prometheus text. Several workers share a folder, so any can sum them all."""
    if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
        return generate_latest(REGISTRY)
    multiprocess.MultiProcessCollector(summed := CollectorRegistry())  # type: ignore[no-untyped-call]
    return generate_latest(summed)


class Telemetry:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        began, status = time.perf_counter(), 0
        given = Headers(scope=scope).get("x-request-id", "")
        id = given if REQUEST_ID.fullmatch(given) else secrets.token_hex(8)

        async def labelling(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", id.encode())]
            await send(message)

        try:
            await self.app(scope, receive, labelling)
        except Exception:
            log.exception("failure", extra={"fields": {"request_id": id}})
            if status:
                raise
            await refusal(500, f"The service failed; its log has the cause under {id}.")(
                scope, receive, labelling
            )
        finally:
            seconds, method = time.perf_counter() - began, scope["method"]
            route = getattr(scope.get("route"), "name", "none")
            labelled(REQUESTS, method if method in METHODS else "other", route, status).inc()
            labelled(SECONDS, route).observe(seconds)
            fields = {
                "request_id": id,
                "method": method,
                "path": scope["path"][:300],
                "status": status,
            }
            fields |= {
                "ms": round(1000 * seconds, 2),
                "key_id": getattr(scope.get("key"), "id", None),
            }
            log.info("request", extra={"fields": fields})
        return None


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, Any] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        # Mask API keys, in case one was pasted into a path.
        return SECRET.sub(r"\1_...", json.dumps(line))


LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": f"{__name__}.JsonLines"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"]},
    "loggers": {"striation": {"level": "INFO"}, "uvicorn": {"level": "INFO"}},
}
