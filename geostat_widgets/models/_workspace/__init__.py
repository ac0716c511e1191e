"""What a dashboard holds, without its widgets: datasets, their analyses, and the way back."""

from .analysis import Analysis, opened_with, recalled
from .history import History
from .project import Project
from .roles import is_count, usual_per
from .workspace import MOST_OPENED, Workspace
