"""xls and MATLAB files. A process of its own reads them.

Their libraries hold a whole sheet in memory, and a damaged file can crash them.
"""

import io
import json
import os
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

MATLAB = b"MATLAB"
MAX_MEMORY, MAX_SECONDS = 2**30, 120

Grid = tuple[str, bool, list[list[Any]], list[tuple[int, int, int, int]]]
"""A sheet's name, whether it is hidden, its cells, and its merged ranges."""


def grids(data: bytes, most_cells: int) -> list[Grid] | None:
    """None if it cannot be read within the limits."""
    command = [sys.executable, "-P", __file__, str(most_cells)]
    settings = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with suppress(subprocess.SubprocessError):
        done = subprocess.run(
            command, input=data, capture_output=True, check=True, timeout=MAX_SECONDS, env=settings
        )
        return json.loads(done.stdout)
    return None


def _workbook(data: bytes) -> Iterator[Grid]:
    import xlrd

    def shown(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError):
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,  # which has the merged ranges
        ragged_rows=True,
        ignore_workbook_corruption=True,  # waives only the check that streams do not overlap
        logfile=sys.stderr,
    )
    for each in book.sheets():
        rows = [list(map(shown, row)) for row in each.get_rows()]
        merged = [(top + 1, end, left, stop - 1) for top, end, left, stop in each.merged_cells]
        yield each.name, bool(each.visibility), rows, merged


def _variables(variables: dict[str, Any], path: str) -> Iterator[Grid]:
    """Vectors of one length are the columns of a sheet. A matrix or a struct is another sheet."""
    import numpy as np

    vectors: dict[int, dict[str, list[Any]]] = defaultdict(dict)
    for name, value in variables.items():
        inner = f"{path}.{name}".lstrip(".")
        if isinstance(value, dict):
            yield from _variables(value, inner)
        elif isinstance(value, list) and not name.startswith("__"):
            yield from _variables({f"{name}({i})": x for i, x in enumerate(value, 1)}, path)
        elif isinstance(value, np.ndarray) and value.size and not name.startswith("__"):
            if value.ndim == 1 and value.dtype.kind in "iufUO":
                vectors[len(value)][name] = value.tolist()
            elif value.ndim == 2 and value.dtype.kind in "iuf":
                rows = value.T if len(value) == 2 < len(value.T) else value
                yield inner, False, rows.tolist(), []
    for columns in vectors.values():
        name = path if path and len(vectors) == 1 else f"{path} {', '.join(columns)}".strip()
        yield name, False, [list(columns), *map(list, zip(*columns.values(), strict=True))], []


def _main() -> None:
    with suppress(ImportError, ValueError):  # not every system has such a limit
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY, MAX_MEMORY))
    if (data := sys.stdin.buffer.read()).startswith(MATLAB):
        from scipy.io import loadmat

        found = list(_variables(loadmat(io.BytesIO(data), simplify_cells=True), ""))
    else:
        found = list(_workbook(data))
    if sum(len(row) for _, _, rows, _ in found for row in rows) > int(sys.argv[1]):
        sys.exit(1)
    sys.stdout.write(json.dumps(found, default=str))


if __name__ == "__main__":
    _main()
