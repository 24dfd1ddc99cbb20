"""From bytes to text."""

import codecs
import re
import unicodedata
from contextlib import suppress

from striation.files import glossary
from striation.files.refusals import refusal

MARKED = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ("windows-1251", "gb18030", "cp932", "cp949", "cp950", "euc-jp")
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
TIDY = INVISIBLE | dict.fromkeys(map(ord, "\xa0\u202f\u2009\u3000"), " ") | {ord("−"): "-"}
TIDY |= {0xFEE0 + ord(narrow): narrow for narrow in "0123456789.+-()[]"}  # full-width forms


def decode(data: bytes) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    encoding = next((name for mark, name in MARKED.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:400].count(0) > len(data[:400]) / 4:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise refusal(f"is cut short, or is not {encoding}; save it again as UTF-8") from None
        data = data.removeprefix(codecs.BOM_UTF8)
        # Bytes that cannot be read stay distinct, and so do the names that hold them.
        text = data.decode(encoding := _code_page(data), errors="backslashreplace")
    if "\0" in (text := text.rstrip("\0")):
        raise refusal("is neither text, a workbook nor a MATLAB file; save it as CSV or xlsx")
    return unicodedata.normalize("NFC", text).translate(TIDY), encoding.upper()


def _code_page(data: bytes) -> str:
    """A header is too short for statistics, so the words of our field are looked for first."""
    sample = b"\n".join([line for line in data[:200_000].splitlines() if not line.isascii()][:200])
    known = {}
    for name in CODE_PAGES:
        with suppress(UnicodeDecodeError):
            known[name] = sum(len(word) - 1 for word in glossary.WORD.findall(sample.decode(name)))
    if any(known.values()):
        return max(known, key=known.__getitem__)
    if not re.search(rb"[\x80-\xff]{4}", sample):  # Western languages have one here and there
        return "windows-1252"
    if not re.search(rb"[\x80-\xa7\xa9-\xb7\xb9-\xbf]", sample):  # nothing but Russian letters
        return "windows-1251"
    from charset_normalizer import from_bytes  # slow to import

    best = from_bytes(sample, cp_isolation=list(CODE_PAGES)).best()
    return best.encoding if best else "windows-1251"
