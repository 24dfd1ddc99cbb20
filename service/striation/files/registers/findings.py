"""What a register's row reports, and the methods by which it may have been found."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from striation.documents import Document, FieldError, validated
from striation.files.hints import ColumnName, Hints
from striation.files.refusals import refusal
from striation.files.units import plain
from striation.tracking.events import CrackLength, NoDetection


class Method(Document):
    """How well a method of inspection finds and sizes a crack."""

    name: str
    """As the register writes it."""
    sd_mm: float
    """The standard deviation of the lengths that it measures."""
    a50_mm: float
    """The length that it detects with a probability of 50 %."""
    a90_mm: float
    """The same for 90 %."""


class RegisterHints(Hints):
    methods: tuple[Method, ...] = ()
    """Each method of inspection in the register."""
    id: str | None = None
    """How a row names its component, as in `{part}`. By default, `{aircraft}:{part}`."""
    dates: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year."""
    date_column: ColumnName = None
    method_column: ColumnName = None


class Finding(NamedTuple):
    component: str
    cycle: int
    crack_mm: float
    """Zero if nothing was found."""
    method: Method
    date: datetime | None = None
    place: str = ""

    @property
    def content(self) -> tuple[str, int, float, str]:
        return self.component, self.cycle, self.crack_mm, self.method.name

    def event(self, repeat: int) -> CrackLength | NoDetection:
        """`repeat` counts those with the same content."""
        method = self.method
        id = f"register:{self.cycle}:{_key(method.name)}:{self.crack_mm:.9g}:{repeat}"
        fields = {"id": id, "cycle": self.cycle, "measured_at": self.date, "source": method.name}
        if not self.crack_mm:
            detection = {"a50_mm": method.a50_mm, "a90_mm": method.a90_mm}
            return validated(NoDetection, fields | detection)
        length = {"crack_mm": self.crack_mm, "sd_mm": method.sd_mm, "inspection": True}
        return validated(CrackLength, fields | length)


class Methods:
    def __init__(self, given: Sequence[Method]) -> None:
        self._by_key = {_key(each.name): each for each in given}
        for each in given:
            if self._by_key[_key(each.name)] != each:
                raise FieldError("--method", f"{each.name} is given twice; give it once")
            try:
                for mm in (0, 1):
                    Finding("", 0, mm, each).event(1)
            except FieldError as error:
                raise FieldError("--method", f"{each.name}: {error}") from None

    def only(self) -> Method:
        if len(self._by_key) != 1:
            raise refusal("has no column of methods; give --method-column, or just one --method")
        return next(iter(self._by_key.values()))

    def named(self, name: str) -> Method:
        if _key(name) not in self._by_key:
            cure = f"give --method {name!r} SD A50 A90" if name else "fill it in"
            raise refusal(f"the accuracy of its method is not known; {cure}")
        return self._by_key[_key(name)]


def _key(method: str) -> str:
    return re.sub(r"[\W_]", "", plain(method))
