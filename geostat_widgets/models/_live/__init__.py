"""How results follow settings: parts, their engine, and the scheduler that keeps views current."""

from .engine import Among, Engine, ref, refs
from .holding import curtain
from .job import Stopped, Watcher, explain
from .part import Part, Setting, derived, derived_per, faces_frozen, offered
from .scheduler import Scheduler
from .snapshot import Cell, Key, Snapshot, is_watched, preview, reading, same
