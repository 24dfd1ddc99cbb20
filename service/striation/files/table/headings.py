"""A column's header, taken apart into its words, its unit and its factor."""

import re
from functools import lru_cache
from typing import NamedTuple

from striation.files import units
from striation.files.glossary import translated
from striation.files.units import MPA_PER, NO_LENGTH, LengthUnit, length_unit

BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
SCALES = {
    1e6: re.compile(r"\bm ?(c|cyc\w*)\b|[(\[]m[)\]]|mega|million|\bmio\b|\b1([ ,.]?000){2}\b"),
    1e3: re.compile(
        r"\bk ?(c|cyc\w*)?\b(?!\W?\d)|kilo|thousand|\b(1[ ,.]?)?000s?\b|10\^3\b|1e\+?0?3\b"
    ),
}
POWER = re.compile(r"(?:\b10\^|\b1e)\+?(\d\d?)\b")
FACTOR = re.compile(r"×|\^|\b10+\b|\d[.,]\d|\de-?\d|\be[+-]\d|\b\d+ ?[km]\b|hundred|billion")


class Heading(NamedTuple):
    text: str
    plain: str
    """In English and in lower case, with spaces between its words."""
    words: tuple[str, ...]
    """Those outside its brackets."""
    brackets: tuple[str, ...]
    length_unit: LengthUnit | None
    other_unit: str | None
    """One that rules out a length."""

    @property
    def phrase(self) -> str:
        return " ".join(self.words)

    @property
    def has_a_factor(self) -> bool:
        return bool(FACTOR.search(self.plain)) and not re.search(r"[a-z]-10", self.plain)

    @property
    def scale(self) -> float | None:
        """Its factor, if it heads a count, and if that is clear."""
        if re.search(r"\^ ?-|\de-|/ ?1(?![0,. ]*000)", self.plain):
            return None  # N × 10^-3 is used for thousands and for thousandths alike
        if power := POWER.search(self.plain):
            return 10.0 ** int(power[1])
        if re.search(r"(?<![\d,.])(?!1[ ,.]?000\b)[1-9]\d*[ ,.]?000\b|\b\d+ ?[km]\b", self.plain):
            return None  # units of 5000, or of 10 k
        return next((scale for scale, names in SCALES.items() if names.search(self.plain)), None)

    @property
    def is_no_stress(self) -> bool:
        """Whether it names a unit of something else, such as a force."""
        return bool(self.other_unit) and not self.mpa_per_unit

    @property
    def mpa_per_unit(self) -> float | None:
        words = units.plain(self.text).replace("mm^2", "mm2")
        named = MPA_PER.keys() & set(re.findall(r"[a-z/2]+", words))
        has_a_power = re.search(r"[(\[]\W*(x ?)?10", words)
        return MPA_PER[named.pop()] if len(named) == 1 and not has_a_power else None


@lru_cache(maxsize=5000)
def parse(text: str) -> Heading:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", translated(text[:200])).replace("_", " ")
    plain = re.sub(r"(?<![a-wyz])[x×*] ?(?=1)", " × ", units.plain(spaced))
    words = re.findall(r"[^\W_]+", BRACKETS.sub(" ", plain))
    brackets = [each.strip() for each in BRACKETS.findall(plain)]
    unit = _length_unit(plain, words, brackets)
    other = None if unit else _other_unit(words, brackets)
    return Heading(text, plain, tuple(words), tuple(brackets), unit, other)


def _length_unit(plain: str, words: list[str], brackets: list[str]) -> LengthUnit | None:
    found = {length_unit(part) for each in brackets for part in each.split(",")}
    # "in" and "m" are units only at the end, and "?m" is a µ that was lost.
    found |= {length_unit(word) for word in words if word not in ("in", "m")}
    if len(words) > 1 and not any(found) and not re.search(r"[?\ufffd]m", plain):
        found.add(length_unit(words[-1]))
    named = found - {None}
    return named.pop() if len(named) == 1 else None


def _other_unit(words: list[str], brackets: list[str]) -> str | None:
    last = [word for word in words[1:][-1:] if len(word) > 2]  # a letter or two may be a name
    return next(filter(NO_LENGTH.fullmatch, brackets + last), None)
