"""A client for gateways. It retries, and a retry can never store a measurement twice."""

from __future__ import annotations

import json
import random
import re
import time
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self, TypeVar
from urllib.parse import quote

import httpx

from striation.documents import Document
from striation.fleet.errors import Problem
from striation.fleet.replies import Additions, BatchResult, BatchResults, ComponentEstimate
from striation.tracking.events import Measurement

if TYPE_CHECKING:  # these bring Numba and SciPy, which sending has no need of
    from striation.fleet.learning.report import Refitted
    from striation.fleet.plans.prospects import ComponentView
    from striation.tracking.model import Component, Model

__all__ = ["Client", "Refused", "Unavailable"]

Reply = TypeVar("Reply", bound=Document)

PASSING = {408, 429, 500, 502, 503, 504}
FIRST_PAUSE, LONGEST_PAUSE = 0.1, 10.0
BATCH_ITEMS, BATCH_BYTES, BULK = 500, 4_000_000, 10_000


class Refused(Exception):
    """The service will not take this request. Sending it again will not help."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(f"{problem.status} {problem.title}: {problem.detail}")
        self.problem = problem


class Unavailable(Exception):
    """No answer came in time. Keep the measurements, and send them again later."""


class Client:
    def __init__(
        self, url: str, key: str | None = None, *, timeout: float = 30, retry_for: float = 120
    ) -> None:
        """In seconds: `timeout` is for one attempt, and `retry_for` for all those of a call."""
        self._http = httpx.Client(base_url=url, timeout=timeout)
        self._key = (key or "").strip()  # as read from a file, it ends with a newline
        if not re.fullmatch(r"[!-~]*", self._key):
            raise ValueError("the key holds a space or an odd character; copy it again")
        if self._key:
            self._http.headers["Authorization"] = f"Bearer {self._key}"
        self._retry_for = retry_for

    def put_model(self, name: str, model: Model) -> Model:
        return self._call(
            "PUT", f"models/{quote(name, safe='')}", json.loads(model.as_given()), type(model)
        )

    def put_component(self, id: str, component: Component) -> ComponentView:
        return self._view("PUT", id, component.model_dump(mode="json"))

    def put_components(self, components: Mapping[str, Component]) -> Additions:
        """By id. If one is refused, so are the others of its 10,000."""
        items = [
            {"id": id, **each.model_dump(mode="json", exclude_none=True)}
            for id, each in components.items()
        ]
        replies = [
            self._call("POST", "components", {"items": items[first : first + BULK]}, Additions)
            for first in range(0, len(items), BULK)
        ]
        created = sum(reply.created for reply in replies)
        return Additions(created=created, existing=len(items) - created)

    def refit(self, name: str) -> Refitted:
        """Nothing is stored. Give the client a `timeout` of a minute or more."""
        from striation.fleet.learning.report import Refitted

        return self._call("POST", f"models/{quote(name, safe='')}/refit", {}, Refitted)

    def estimate(self, id: str) -> ComponentView:
        return self._view("GET", id, None)

    def send(self, id: str, measurement: Measurement) -> ComponentEstimate:
        return self._call(
            "POST", f"{_path(id)}/measurements", _named(measurement), ComponentEstimate
        )

    def send_all(self, measurements: Iterable[tuple[str, Measurement]]) -> list[BatchResult]:
        """Send (component, measurement) pairs in batches. Check each result for a `problem`."""
        batches: list[list[dict[str, Any]]] = []
        size = 0
        for id, measurement in measurements:
            item = {"component": id, "measurement": _named(measurement)}
            size += len(str(item))
            if not batches or len(batches[-1]) == BATCH_ITEMS or size > BATCH_BYTES:
                batches.append([])
                size = len(str(item))
            batches[-1].append(item)
        replies = [
            self._call("POST", "measurements", {"items": items}, BatchResults) for items in batches
        ]
        return [result for reply in replies for result in reply.items]

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _view(self, method: str, id: str, body: Any) -> ComponentView:
        from striation.fleet.plans.prospects import ComponentView

        return self._call(method, _path(id), body, ComponentView)

    def _call(self, method: str, path: str, body: Any, reply: type[Reply]) -> Reply:
        deadline, pause = time.monotonic() + self._retry_for, FIRST_PAUSE
        while True:
            # Jitter keeps a fleet of gateways from returning all at once.
            wait = random.uniform(pause / 2, pause)
            try:
                response = self._http.request(method, f"/v1/{path}", json=body)
            except httpx.UnsupportedProtocol:
                raise ValueError("the service's URL must start with http:// or https://") from None
            except httpx.TransportError as error:
                trouble = repr(error)
            else:
                if response.is_success:  # a later release may add fields
                    return reply.model_validate_json(response.content, extra="ignore")
                if response.status_code not in PASSING:
                    raise Refused(_problem(response, self._key))
                trouble, asked = (
                    f"status {response.status_code}",
                    response.headers.get("retry-after", ""),
                )
                wait += int(asked) if asked.isdecimal() else 0
            if time.monotonic() + wait > deadline:
                server = self._http.base_url.copy_with(userinfo=b"")
                said = f"no answer from {server} in {self._retry_for:g} s: {trouble}"
                raise Unavailable(_without(self._key, said))
            time.sleep(wait)
            pause = min(2 * pause, LONGEST_PAUSE)


def _path(id: str) -> str:
    return f"components/{quote(id, safe='')}"


def _named(measurement: Measurement) -> dict[str, Any]:
    """An id made from the content is the same even after the gateway itself restarts."""
    id = measurement.id or measurement.content_id()
    return measurement.model_dump(mode="json", exclude_none=True) | {"id": id}


def _without(key: str, text: str) -> str:
    return text.replace(key, "...") if len(key) > 8 else text


def _problem(response: httpx.Response, key: str) -> Problem:
    text = _without(key, response.text)
    try:
        return Problem.model_validate_json(text, extra="ignore")
    except ValueError:  # from a proxy, say
        return Problem(title=response.reason_phrase, status=response.status_code, detail=text[:200])
