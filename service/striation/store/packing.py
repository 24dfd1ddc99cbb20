"""JSON in a fifth of its bytes, and back to the same text.

Long numbers are taken out as doubles, and what is left is deflated against `wording.bin`. That file
is part of the stored format: never edit it, but add a format.
"""

import re
import struct
import zlib
from pathlib import Path
from typing import Any

from pydantic_core import to_json
from sqlalchemy import Dialect, LargeBinary, Text, TypeDecorator
from sqlalchemy.types import TypeEngine

FORMAT = b"\x01"
WORDING = Path(__file__).with_name("wording.bin").read_bytes()
PRIMED = zlib.compressobj(3, wbits=-13, memLevel=4, zdict=WORDING)
# One under 0.0001 is left as it is, since `repr` would give it back with an exponent.
NUMBER = re.compile(r":(-?(?!0\.0000)[0-9]++\.[0-9]{7,}+)")
# JSON has no control characters. A repeat is followed by how many numbers back it was.
NEW, REPEAT, PLACES = "\x01", "\x02", re.compile(r"\x01|\x02(.)", re.DOTALL)
# Longer text is left as it is, so that its stored length tells what reading it will cost.
LONGEST = 8000


def pack(text: str) -> bytes:
    if len(text) > LONGEST:
        return text.encode()
    parts = NUMBER.split(text)
    numbers = [float(written) for written in parts[1::2]]
    # Each as `unpack` will write it. This gives the digits of `repr` in a tenth of its time.
    shortest = to_json(numbers).decode()[1:-1].split(",")
    places: dict[str, int] = {}
    values: list[float] = []
    for index, value, restored in zip(range(1, len(parts), 2), numbers, shortest, strict=False):
        if (written := parts[index]) != restored:
            parts[index] = f":{written}"
        elif written in places:
            parts[index] = f":{REPEAT}{chr(len(values) - places[written])}"
        else:
            places[written], parts[index] = len(values), f":{NEW}"
            values.append(value)
    doubles = bytearray(struct.pack(f">{len(values)}d", *values))
    # Of a double, only the first byte is predictable.
    words = "".join(parts).encode() + b"\0" + doubles[::8]
    del doubles[::8]
    deflater = PRIMED.copy()
    return FORMAT + deflater.compress(words) + deflater.flush() + doubles


def unpack(stored: bytes | str) -> str:
    """What an earlier release stored is plain."""
    if isinstance(stored, str) or not stored.startswith(FORMAT):
        return stored if isinstance(stored, str) else stored.decode()
    inflater = zlib.decompressobj(-13, WORDING)
    words, _, firsts = inflater.decompress(stored[1:]).partition(b"\0")
    rest, seen = inflater.unused_data, list[str]()

    def number(place: re.Match[str]) -> str:
        if place[1]:
            return seen[-ord(place[1])]
        n = len(seen)
        seen.append(repr(*struct.unpack(">d", firsts[n : n + 1] + rest[7 * n : 7 * n + 7])))
        return seen[-1]

    return PLACES.sub(number, words.decode())


class Packed(TypeDecorator[str]):
    """Reads as text. SQLite keeps bytes in a column of text, so there it needs no rewriting."""

    impl, cache_ok = LargeBinary, True

    def load_dialect_impl(self, dialect: Dialect) -> TypeEngine[Any]:
        return Text() if dialect.name == "sqlite" else LargeBinary()

    def process_bind_param(self, value: str | None, dialect: Dialect) -> Any:
        return value and pack(value)

    def process_result_value(self, value: Any, dialect: Dialect) -> str | None:
        return value and unpack(value)
