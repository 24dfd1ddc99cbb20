"""Dates as they are written. The order of day and month is proved by the file, or given."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache

from striation.files.refusals import refusal

ORDERS = {
    "dmy": ("%d %m %Y", "%d %m %y", "%d %b %y", "%d %B %y"),
    "mdy": ("%m %d %Y", "%m %d %y", "%d %b %y", "%d %B %y"),
    "ymd": ("%y %m %d",),
}
PLAIN = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y %b %d")
TIME = re.compile(r"(?i)[ ,T]+\d\d?:\d\d(:\d\d)? ?([ap]m)?$")


@lru_cache(maxsize=20_000)
def moment(written: str, order: str) -> datetime | None:
    """In UTC, unless it names a zone. Only an ISO date keeps its time of day."""
    with suppress(ValueError):
        found = datetime.fromisoformat(written)
        return found if found.tzinfo else found.replace(tzinfo=UTC)
    parts = " ".join(re.findall(r"[0-9]+|[A-Za-z]+", TIME.sub("", written[:60])))
    for form in PLAIN + ORDERS[order]:
        with suppress(ValueError):
            return datetime.strptime(parts, form).replace(tzinfo=UTC)
    return None


def is_a_date(written: str) -> bool:
    return any(moment(written, order) for order in ORDERS)


def order_of(written: Iterable[str]) -> str:
    """One under which every date can be read, if all such orders agree."""
    dates = [x for x in dict.fromkeys(written) if is_a_date(x)]
    fitting = [order for order in ORDERS if all(moment(x, order) for x in dates)]
    cure = "give --dates " + " or --dates ".join(fitting or ORDERS)
    if not fitting:
        raise refusal(f"its dates put day and month in more than one order; mend them, or {cure}")
    for date in dates:
        if len({moment(date, order) for order in fitting}) > 1:
            raise refusal(f"{date} could be more than one day; {cure}")
    return fitting[0]
