"""This module packs the report's arrays of numbers into text that the page unpacks."""

import base64
import zlib
from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

# Beyond this, options keep their words and figures but lose their detail, so that the page stays light.
MOST_PACKED_BYTES = 12_000_000


class Blobs:
    """Arrays as deflated 32-bit floats. Equal ones are kept once."""

    def __init__(self) -> None:
        self.places: dict[bytes, int] = {}
        self.size = 0

    @property
    def has_room(self) -> bool:
        return self.size < MOST_PACKED_BYTES

    def pack(self, values: ArrayLike) -> int:
        """Return the place of these numbers among the blobs."""
        blob = zlib.compress(np.asarray(values, dtype=float).round(3).astype("<f4").tobytes())
        if blob not in self.places:
            self.size += len(blob) * 4 // 3  # as base64
        return self.places.setdefault(blob, len(self.places))

    def as_text(self, inflated: Collection[int]) -> list[str]:
        """Return each blob as base64. Those at the places `inflated` are not deflated."""
        return [
            base64.b64encode(zlib.decompress(blob) if place in inflated else blob).decode()
            for blob, place in self.places.items()
        ]
