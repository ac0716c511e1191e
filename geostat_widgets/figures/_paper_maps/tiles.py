"""A basemap's tiles, fetched and laid under a printed map."""

from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from http.client import HTTPException
from io import BytesIO
from itertools import product
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import numpy as np
from PIL import Image
from scipy.ndimage import map_coordinates

from ...core._arrays import FloatArray
from ...core._work import checkpoint
from ...geodata._basemaps import Tiles
from .._maps import TILE, to_world
from .sheet import Box, Sheet, pixel_places, pixel_shape

_LONGEST = 1400
_MOST_TILES = 48
_PATIENCE = 5
_MOST_BYTES = 4_000_000
_AGENT = "geostat-widgets (a figure's basemap)"


class NoTiles(Exception):
    """Says why there is no basemap."""


def basemap_picture(layers: list[Tiles], sheet: Sheet, box: Box) -> np.ndarray:
    """Give (rows, columns, 4) colours that fill a box from the south."""
    shape = pixel_shape(box, sheet.aspect(box), _LONGEST)
    pixels = np.indices(shape)[::-1].reshape(2, -1).T + 0.5
    lonlat = sheet.to_degrees(pixel_places(box, shape, pixels))
    lonlat[:, 0] -= 360 * np.round((lonlat[:, 0] - sheet.frame.meridian) / 360)
    known = np.abs(lonlat[:, 1]) < 85.05
    if not known.any():
        raise NoTiles("no tiles reach so near a pole")
    world, picture = to_world(lonlat[known]), Image.new("RGBA", shape[::-1])
    for tiles in layers:
        colors = np.zeros((len(known), 4), dtype=np.uint8)
        colors[known] = _colors_at(tiles, world)
        picture.alpha_composite(Image.fromarray(colors.reshape(*shape, 4)))
    return np.asarray(picture)


def _colors_at(tiles: Tiles, world: FloatArray) -> np.ndarray:
    low, high = world.min(axis=0), world.max(axis=0)
    zoom = int(np.clip(np.log2(_LONGEST / TILE / (high - low).max()), 0, tiles.max_zoom))
    zoom = max(zoom, tiles.min_zoom)
    first, last = (np.floor(end * 2**zoom).astype(int) for end in (low, high))
    across, down = (last - first + 1).tolist()
    if across * down > _MOST_TILES:
        raise NoTiles("it has no tiles for so wide a map")
    places = list(product(range(across), range(down)))
    addresses = [_address(tiles, zoom, *(first + place).tolist()) for place in places]
    mosaic = Image.new("RGBA", (across * TILE, down * TILE))
    # The first goes alone, so that a network that is down costs one wait.
    _fetch(addresses[len(addresses) // 2])
    with ThreadPoolExecutor(2) as pool:
        try:
            for (x, y), tile in zip(places, pool.map(_fetch, addresses), strict=True):
                checkpoint()
                if tile is not None:
                    mosaic.paste(tile, (x * TILE, y * TILE))
        finally:
            pool.shutdown(cancel_futures=True)
    if mosaic.getbbox() is None:
        raise NoTiles("it has no tiles of this place")
    at = ((world * 2**zoom - first) * TILE - 0.5).T[::-1]
    bands = np.moveaxis(np.asarray(mosaic), 2, 0)
    return np.column_stack([map_coordinates(band, at, order=1, mode="nearest") for band in bands])


def _address(tiles: Tiles, zoom: int, x: int, y: int) -> str:
    url, flipped = tiles.url, 2**zoom - 1 - y
    parts = {"z": zoom, "x": x % 2**zoom, "y": flipped if tiles.tms else y, "-y": flipped}
    for name, part in {**parts, "s": "a", "r": ""}.items():
        url = url.replace(f"{{{name}}}", str(part))
    return url


@lru_cache(maxsize=3 * _MOST_TILES)
def _fetch(address: str) -> Image.Image | None:
    """Give a tile, or None where the server has none. They are kept, as providers ask."""
    if not address.startswith(("https://", "http://")):
        raise NoTiles("its address does not start with http")
    try:
        with urlopen(Request(address, headers={"User-Agent": _AGENT}), timeout=_PATIENCE) as reply:
            tile = Image.open(BytesIO(reply.read(_MOST_BYTES)))
            return tile.convert("RGBA").resize((TILE, TILE))
    except HTTPError as error:
        error.close()
        if error.code == 404:
            return None
        raise NoTiles(f"its server answered {error.code}") from None
    except (OSError, ValueError, HTTPException, Image.DecompressionBombError):
        # The cause may quote the address, and with it the user's key.
        raise NoTiles("its tiles could not be fetched") from None
