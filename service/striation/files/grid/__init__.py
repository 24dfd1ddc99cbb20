"""From bytes to sheets of cells. Errors stay errors, and merged ranges are filled."""

import io
import zipfile
from pathlib import Path
from typing import NamedTuple, Self

from striation.documents import FieldError
from striation.files.grid import binary, ods, text, xlsx
from striation.files.grid.sheets import MAX_CELLS, Sheet, of_a_workbook
from striation.files.grid.text import Expected
from striation.files.refusals import refusal

MAX_BYTES, MAX_UNPACKED_BYTES = 16 * 2**20, 128 * 2**20
ZIP, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def contents(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(MAX_BYTES + 1)


class File(NamedTuple):
    """From a disk or from a browser."""

    name: str
    data: bytes

    @classmethod
    def at(cls, path: Path) -> Self:
        return cls(str(path), contents(path))


def load(data: bytes, expected: Expected) -> list[Sheet]:
    if len(data) > MAX_BYTES:
        raise refusal(f"may have at most {MAX_BYTES >> 20} MiB; split it, or thin the readings")
    if data.startswith(b"MATLAB 7.3 MAT"):
        raise refusal("is a MATLAB 7.3 file; save it again with -v7")
    if data.startswith((XLS, b"MATLAB 5.0 MAT")):
        return _binary(data)
    if data.startswith(ZIP):
        return _zipped(data)
    return [text.load(data, expected)]


def _binary(data: bytes) -> list[Sheet]:
    if (grids := binary.grids(data, MAX_CELLS)) is None:
        raise refusal(f"is damaged or locked, or has over {MAX_CELLS:,} cells; save it as CSV")
    form = "a workbook" if data.startswith(XLS) else "a MATLAB file"
    return [
        of_a_workbook(name, enumerate(cells, 1), merged)._replace(hidden=hidden, form=form)
        for name, hidden, cells, merged in grids
    ]


def _zipped(data: bytes) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES >> 20
                raise refusal(f"may unpack to at most {limit} MiB; save it as CSV")
            if "content.xml" in archive.namelist():
                return ods.load(archive.read("content.xml"))
            return xlsx.load(data, archive)
    except FieldError:
        raise
    except Exception:  # a damaged file is met with errors of every kind
        raise refusal("is damaged, or is not a workbook; save it as xlsx or CSV") from None
