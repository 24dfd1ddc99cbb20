"""Arrays, and how a document holds them."""

from binascii import a2b_base64, b2a_base64
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

# In an array of fewer numbers, leaving the zeros out costs more time than the bytes are worth.
WORTH_THINNING = 64


def _pack(array: Array) -> dict[str, Any]:
    return {"shape": array.shape, "float64_le": _text(array.astype("<f8", copy=False))}


def _pack_sparse(array: Array) -> dict[str, Any]:
    """Only what is not zero, with a bit for each place."""
    if array.size < WORTH_THINNING:
        return _pack(array)
    held = array != 0
    numbers, places = array[held].astype("<f8", copy=False), np.packbits(held)
    return {"shape": array.shape, "float64_le": _text(numbers), "nonzero": _text(places)}


def _text(array: NDArray[Any]) -> str:
    return b2a_base64(array.tobytes(), newline=False).decode()


def _unpack(value: Any) -> Array:
    # One memory layout, fresh or restored, so that sums round alike after a restart.
    if not isinstance(value, dict):
        return np.ascontiguousarray(value, np.float64)
    numbers = np.frombuffer(a2b_base64(value["float64_le"]), "<f8")
    if "nonzero" not in value:
        return numbers.reshape(value["shape"]).astype(np.float64)
    array = np.zeros(value["shape"])
    held = np.unpackbits(np.frombuffer(a2b_base64(value["nonzero"]), np.uint8), count=array.size)
    array.ravel()[held.view(bool)] = numbers
    return array


def _unpack_indices(value: Any) -> Indices:
    return _unpack(value).astype(np.intp)


Packed = Annotated[Array, PlainValidator(_unpack), PlainSerializer(_pack)]
Sparse = Annotated[Array, PlainValidator(_unpack), PlainSerializer(_pack_sparse)]
PackedIndices = Annotated[Indices, PlainValidator(_unpack_indices), PlainSerializer(_pack_sparse)]
