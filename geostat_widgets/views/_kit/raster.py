"""Pictures that are drawn in the kernel, where thousands of marks would choke the page."""

import struct
import zlib
from io import BytesIO

import numpy as np
from PIL import Image

from ...core._arrays import FloatArray

NOTHING, RIM = -1, -2
_INDEXED, _FILTER_UP = 3, 2


def png(pixels: np.ndarray, palette: np.ndarray | None = None) -> bytes:
    """Encode (rows, columns, 4) colours, or (rows, columns) indices into a (256, 4) palette."""
    if palette is not None:
        return _indexed_png(pixels, palette)
    Image.fromarray(pixels).save(buffer := BytesIO(), "PNG", compress_level=1)
    return buffer.getvalue()


def _indexed_png(indices: np.ndarray, palette: np.ndarray) -> bytes:
    """Store each row as its change from the row above, which Pillow never does with a palette.

    That halves both the time and the size of a map's picture.
    """
    height, width = indices.shape
    rows = np.full((height, 1 + width), _FILTER_UP, dtype=np.uint8)
    rows[:, 1:] = indices
    rows[1:, 1:] -= indices[:-1]
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    chunks = (
        b"IHDR" + struct.pack(">II5B", width, height, 8, _INDEXED, 0, 0, 0),
        b"PLTE" + palette[:, :3].tobytes(),
        b"tRNS" + palette[:, 3].tobytes(),
        b"IDAT" + packer.compress(rows.data) + packer.flush(),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


def stamp_discs(
    shape: tuple[int, int], centres: FloatArray, radii: FloatArray, rim: float = 0.0
) -> np.ndarray:
    """Give each pixel the number of the disc on top, or `RIM` or `NOTHING`.

    ``centres`` are (n, 2) columns and rows. Small discs lie over large ones, later over earlier.
    """
    radii = np.rint(np.broadcast_to(radii, len(centres)) * 2) / 2
    margin = int(radii.max(initial=0)) + 1
    rows, columns = shape[0] + 4 * margin, shape[1] + 4 * margin
    seen = ((centres > -margin) & (centres < np.add(shape[::-1], margin - 1))).all(axis=1)
    ids = np.full(rows * columns, NOTHING, dtype=np.int32)
    for radius in np.unique(radii[seen])[::-1]:
        chosen = np.flatnonzero(seen & (radii == radius)).astype(np.int32)
        x, y = (np.floor(centres[chosen]).astype(np.int64) + 2 * margin).T
        down, across = np.mgrid[-margin : margin + 1, -margin : margin + 1]
        reach = np.hypot(down, across)
        offsets, on_rim = (down * columns + across)[reach <= radius], reach[reach <= radius]
        step = max(1, 2_000_000 // len(offsets))
        for start in range(0, len(chosen), step):
            part = slice(start, start + step)
            marks = np.where(on_rim > radius - rim, RIM, chosen[part, None])
            ids[((y[part] * columns + x[part])[:, None] + offsets).ravel()] = marks.ravel()
    return ids.reshape(rows, columns)[2 * margin : -2 * margin, 2 * margin : -2 * margin]
