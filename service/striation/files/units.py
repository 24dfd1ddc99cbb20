"""Units, as they are written."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

LengthUnit = Literal["mm", "cm", "m", "um", "in", "mil"]
MM_PER: dict[LengthUnit, float] = {
    "mm": 1,
    "cm": 10,
    "m": 1000,
    "um": 0.001,
    "in": 25.4,
    "mil": 0.0254,
}
MPA_PER = {"mpa": 1, "n/mm2": 1, "gpa": 1e3, "kpa": 1e-3, "pa": 1e-6}
MPA_PER |= {"ksi": 6.894757, "psi": 0.006894757}


def any_of(words: str) -> re.Pattern[str]:
    """Each word is a pattern."""
    return re.compile("|".join(words.split()))


LENGTHS: dict[LengthUnit, re.Pattern[str]] = {
    "mm": any_of("mm millimet(er|re)s? мм"),
    "cm": any_of("cm centimet(er|re)s? см"),
    "m": any_of("m met(er|re)s? м"),
    "um": any_of("um μm microns? micromet(er|re)s? мкм"),
    "in": any_of(r'in\.? inch(es)? " ′′ ”'),  # noqa: RUF001
    "mil": any_of("mils? thou"),
}
_OTHERS = (
    r"[kmg]?pa [kp]si [km]n lbf? kips? kgf [mk]v volts? k?hz sec ms deg °[cf]? rad "
    r"px pixels? ohms? ω db μ?ε \w*strain %"
)
NO_LENGTH = any_of(rf"{_OTHERS} v s min h \w+/\w+ (mm|cm|m|in)\^?2")
# Stricter, since a cell such as `Min` or `N/A` has no brackets to show that it is a unit.
_NO_LENGTH_ALONE = any_of(rf"{_OTHERS} n/mm\^?2 (mpa|ksi|n/mm|mn/m).+ \S+/\s?cyc\w*")

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")


def plain(text: str) -> str:
    """In lower case, with one way of writing each symbol and each power."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda power: "^" + power[0].translate(_RAISED), text)
    return unicodedata.normalize("NFKC", text).casefold().replace("**", "^").replace("∆", "δ")


@lru_cache(maxsize=1000)
def length_unit(text: str) -> LengthUnit | None:
    text = plain(text[:200]).strip("()[] ").removeprefix("in ")
    return next((unit for unit, names in LENGTHS.items() if names.fullmatch(text)), None)


def is_a_unit(text: str) -> bool:
    return bool(length_unit(text) or _NO_LENGTH_ALONE.fullmatch(plain(text[:60]).strip("()[] ")))
