"""Taking an analysis away: as a saved file, as code, or a result at a time."""

from .catalogue import public_type, settings_of
from .code import SAVED_NAME, differing, to_python
from .exporting import FIGURE_SUFFIXES, REPORT_SUFFIXES, export, exported, offered_formats
from .saving import SUFFIX, is_saved, reopen, save, saved_bytes
