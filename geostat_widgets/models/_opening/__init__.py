"""The model of the Open dialog."""

from .drafting import Draft
from .files import ENCODINGS, PASTED, Files
from .meaning import NO_COLUMN
from .model import Opening
from .wording import on_screen
