"""Arrays, and how a document holds them."""

import base64
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator

Array = NDArray[np.float64]
Indices = NDArray[np.intp]


def _pack(array: Array) -> dict[str, Any]:
    data = base64.b64encode(array.astype("<f8").tobytes()).decode()
    return {"shape": array.shape, "float64_le": data}


def _unpack(value: Any) -> Array:
    if isinstance(value, dict):
        data = bytearray(base64.b64decode(value["float64_le"]))
        value = np.frombuffer(data, "<f8").reshape(value["shape"])
    # One memory layout, fresh or restored, so that sums round alike after a restart.
    return np.ascontiguousarray(value, np.float64)


Packed = Annotated[Array, PlainValidator(_unpack), PlainSerializer(_pack)]
