"""Maps written to files, at 300 dpi. The analysis is done before the clock starts, but Meuse's."""

import tempfile
import time
from importlib import import_module
from pathlib import Path

import geostat_widgets as gw

from .areas import voronoi_cells
from .harness import Row, in_fresh_process, timed, within

_FORMATS = "png", "pdf", "svg"


def _first_png(path: Path) -> float:
    """Time all from the samples to the file, in a process that has drawn nothing yet."""
    samples, kind = gw.datasets.meuse(), gw.KrigingModel
    import_module("geostat_widgets.figures._printing")
    start = time.perf_counter()
    kind(samples, "zinc", transform="log").export(path)
    return time.perf_counter() - start


def _kriged(cells: int) -> gw.KrigingModel:
    """Krige in degrees, so that the mesh must be resampled for the figure."""
    samples = gw.datasets.meuse()
    side = (samples.union_all().convex_hull.area / cells) ** 0.5
    return gw.KrigingModel(samples.to_crs(4326), "zinc", cell_size=side, contours=True)


def run(quick: bool = False) -> list[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder, repeats = Path(name), 1 if quick else 3
        first, _ = in_fresh_process(_first_png, folder / "meuse.png")
        rows = [within("Meuse, from the samples to a PNG, after the imports", first, 2, "s")]
        cells, polygons = (10_000, 300) if quick else (1_000_000, 25_000)
        jobs = {
            f"{cells:,} cells with contours": _kriged(cells),
            f"{polygons:,} polygons": gw.AreaModel(voronoi_cells(polygons)),
        }
        for job, model in jobs.items():
            for format in _FORMATS:
                path = folder / f"map.{format}"
                seconds, _ = timed(lambda m=model, path=path: m.export(path), repeats)
                rows.append(within(f"{job}, as {format.upper()}", seconds, 10, "s"))
    return rows
