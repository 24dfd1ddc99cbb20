"""A calibration's request, from a test's description and the specimens of several files."""

from collections.abc import Iterable, Sequence
from statistics import median

from striation.calibration.request import CalibrationRequest, Specimen
from striation.documents import FieldError, validated
from striation.tracking.model import Setup


def assembled(
    setup: Setup,
    by_file: Iterable[tuple[str, Sequence[Specimen]]],
    offset_mm: float | None,
    test_name: str,
) -> tuple[CalibrationRequest, list[str]]:
    """With notes. `offset_mm` is what the reader was told to add to each length, if anything."""
    request = validated(CalibrationRequest, dict(setup) | {"specimens": _distinct(by_file)})
    if offset_mm is None:
        _check_origin(request, test_name)
        return request, []
    # The offset is added to the measured lengths, but not to the length at failure.
    limit = request.failure.crack_mm
    if limit and limit < min(each.crack_mm[0] for each in request.specimens):
        note = f"Its failure at {limit:g} mm is short of every specimen; add the offset to it too."
        return request, [note]
    return request, []


def _distinct(by_file: Iterable[tuple[str, Sequence[Specimen]]]) -> tuple[Specimen, ...]:
    specimens: dict[str, Specimen] = {}
    records: dict[object, str] = {}
    for file, found in by_file:
        for each in found:
            # A copy would narrow the model, and would let a backtest see what it predicts.
            if twin := records.get(record := (each.cycles, each.crack_mm)):
                raise FieldError(file, f"{each.name} is a copy of {twin}; give it once")
            name = f"{file}: {each.name}" if each.name in specimens else each.name
            specimens[name], records[record] = each.model_copy(update={"name": name}), name
    return tuple(specimens.values())


def _check_origin(request: CalibrationRequest, test_name: str) -> None:
    """Lengths from the tip of a notch give a law that fits them well, and is wrong."""
    shortest = request.geometry.valid_mm[0]
    if (typical := median(mm for each in request.specimens for mm in each.crack_mm)) < shortest:
        raise FieldError(
            test_name,
            f"its geometry holds from {shortest:g} mm, and half of the lengths are outside that, "
            f"under {typical:.3g} mm. If they are from the tip of a notch, give its length as "
            "--offset-mm; if they are right, give --offset-mm 0",
        )
