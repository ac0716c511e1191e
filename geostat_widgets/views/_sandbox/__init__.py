"""The map, the chart and the controls of the sandbox."""

from .controls import FieldControls, ResultsMenu, RevealControls, SamplingControls
from .map import SandboxMap
from .results import Verdict
