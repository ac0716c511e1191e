"""A scan from the files of another program, whichever it is."""

from typing import Any

from ..geodata._scan_files import Recognised
from ._model import Model


def foreign_scan(source: Any, found: Recognised, **reading: Any) -> Model:
    # Most dashboards never scan, and their first picture should not wait for this.
    from ._scan import ScanModel

    make = ScanModel.from_satscan if found.program == "SaTScan" else ScanModel.from_flexscan
    return make(source, **reading)
