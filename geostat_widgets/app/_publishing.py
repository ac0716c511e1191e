"""A saved analysis as a folder that Voila or Binder serves as it stands."""

import json
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..core._atomic import write_atomically
from ..core._messages import first_few
from ..models._keeping import SUFFIX, reopen_all
from ._checking import on_terminal
from ._notebook import NOTEBOOK, binder_files, notebook, voila_settings
from ._refusal import Refusal
from ._wheel import own_wheel

ANALYSIS = f"analysis{SUFFIX}"
_REQUIREMENTS = """\
# Install from within this folder. The package comes as a file, since a registry may hold somebody
# else's under the same name. It brings in all else that is needed, Voila included.
./{wheel}
"""
_README = f"""\
# {{title}}

A dashboard made with geostat-widgets. To serve it, with Python 3.11 or later, in this folder:

    pip install -r requirements.txt
    voila {NOTEBOOK}

For visitors on other computers, with a token in the link:

    geostat-widgets . --host 0.0.0.0

For Binder, make this folder the top of a public repository, and open

    https://mybinder.org/v2/gh/OWNER/REPOSITORY/HEAD?urlpath=voila/render/{NOTEBOOK}

`{ANALYSIS}` holds the settings and every column of the data.
`{NOTEBOOK}` holds the title, the text and what is hidden.
"""


def publish(saved: Path, folder: Path, showing: Mapping[str, Any], *, overwrite: bool) -> None:
    """Write nothing unless the analysis opens and no file is in the way."""
    saved, folder = saved.expanduser(), folder.expanduser()
    with on_terminal():
        reopen_all(saved)
        files = {ANALYSIS: saved.read_bytes(), **_surroundings(showing)}
        present = [name for name in files if os.path.lexists(folder / name)]
        if present and not overwrite:
            raise Refusal(
                f"{folder} has {first_few(present)} already. Name another folder, or replace them "
                "with --overwrite."
            )
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise Refusal(f"{folder} cannot be made: {error.strerror}. Name a folder.") from None
        for name, content in files.items():
            write_atomically(folder / name, content)


def _surroundings(showing: Mapping[str, Any]) -> dict[str, bytes]:
    wheel, packed = own_wheel()
    uploads = showing.get("uploads", True)
    texts = {
        NOTEBOOK: notebook(repr(ANALYSIS), showing),
        "requirements.txt": _REQUIREMENTS.format(wheel=wheel),
        "runtime.txt": f"python-{sys.version_info.major}.{sys.version_info.minor}\n",
        "voila.json": json.dumps(voila_settings(uploads=uploads), indent=2) + "\n",
        **binder_files(uploads=uploads),
        "README.md": _README.format(title=showing.get("title", "Dashboard")),
    }
    return {name: text.encode(errors="replace") for name, text in texts.items()} | {wheel: packed}
