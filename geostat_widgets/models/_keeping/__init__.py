"""Taking an analysis away: as a saved file, as code, or a result at a time."""

from .archive import is_saved, reporting_damage
from .catalogue import public_names, public_type, settings_of
from .code import SAVED_NAME, differing, needed_settings, to_python, writing_layers_up_to
from .exporting import FIGURE_SUFFIXES, REPORT_SUFFIXES, export, exported, offered_formats
from .manifest import Saved, SavedPanel
from .pieces import MOST_KEPT_BYTES, Gathered, Pieces, is_bulky
from .saving import (
    SUFFIX,
    Reopened,
    as_it_was,
    as_saved,
    dashboard_bytes,
    reopen,
    reopen_all,
    revived_all,
    save,
    saved_bytes,
    take_settings,
)
