"""The dashboard's ways back: Undo and Redo, and the work that the browser keeps."""

from .locker import MOST_PIECES, Locker, Record
from .steps import StepButtons
