"""How a kind of file declares its columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from striation.files.grid.sheets import Row
from striation.files.grid.text import Expected
from striation.files.table import headings
from striation.files.table.headings import Heading
from striation.files.units import any_of

# The roles that any kind has. A header is of something `OTHER` if it is known, but not needed.
UNKNOWN, OTHER, IGNORED = "unknown", "other", "ignored"
# What people write beside their numbers. It is asked about only if the numbers differ with it.
REMARK = "remark"
REMARKS = "notes? comments? remarks? operator inspector technician observations? description"


@dataclass(frozen=True)
class Spelling:
    """A way to head a column of one role. All that it states must hold."""

    role: str
    has: str | None = None
    """One of these words, outside the brackets. Each is a pattern, with spaces between them."""
    only: str | None = None
    """No words but these."""
    lacks: str | None = None
    bracketed: str | None = None
    """One of these words, within brackets."""
    phrase: str | None = None
    """A pattern for all its words, with one space between them."""
    text: str | None = None
    """A pattern that is found somewhere in it, signs and brackets included."""
    unit: Literal["length", "no length", "other", "stress"] | None = None

    def fits(self, heading: Heading) -> bool:
        within = [word for each in heading.brackets for word in each.split()]
        units = {
            None: True,
            "length": heading.length_unit,
            "no length": not heading.length_unit,
            "other": heading.other_unit,
            "stress": self.unit == "stress" and heading.mpa_per_unit,
        }
        return bool(
            units[self.unit]
            and (not self.has or any(_among(self.has, heading.words)))
            and (not self.only or (heading.words and all(_among(self.only, heading.words))))
            and (not self.lacks or not any(_among(self.lacks, heading.words)))
            and (not self.bracketed or any(_among(self.bracketed, within)))
            and (not self.phrase or re.fullmatch(self.phrase, heading.phrase))
            and (not self.text or re.search(self.text, heading.plain))
        )


def either(words: str) -> str:
    """A list of words as one pattern."""
    return f"(?:{'|'.join(words.split())})"


def _among(listed: str, words: Sequence[str]) -> list[bool]:
    pattern = any_of(listed)
    return [bool(pattern.fullmatch(word)) for word in words]


@dataclass(frozen=True, eq=False)
class Schema:
    holds: str
    """What a file of this kind needs, for messages."""
    spellings: Sequence[Spelling]
    """The first that fits a header gives its role."""
    keys: frozenset[str]
    """The roles by which a row is known for the header."""
    numbers: int
    """The fewest that a row of data has."""
    lists_names: bool = False
    """If so, a row may begin with any name, even `Max`."""
    also_marked_by: frozenset[str] = frozenset()
    """A sheet that has all these roles is of this kind too, even with no key."""
    is_a_caption: Callable[[Row, Row | None], bool] = lambda row, below: False
    """Whether a row's numbers name its columns, and are no data."""
    label: Callable[[Heading, str], str] = lambda heading, role: ""
    """What a header of this role says besides, such as a specimen's name."""

    def role_of(self, text: str) -> str:
        return _role(self, text[:200])

    def is_a_key(self, text: str) -> bool:
        return self.role_of(text) in self.keys

    @property
    def expected(self) -> Expected:
        return Expected(self.numbers, self.is_a_key)


@lru_cache(maxsize=5000)
def _role(schema: Schema, text: str) -> str:
    heading = headings.parse(text)
    return next((each.role for each in schema.spellings if each.fits(heading)), UNKNOWN)
