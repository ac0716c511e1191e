"""Controls that are each bound to one setting."""

from .controls import (
    TRANSFORM_LABELS,
    Button,
    Checkbox,
    Control,
    Dropdown,
    How,
    Latch,
    NumberBox,
    Options,
    Pick,
    Toggles,
    columns_of,
)
from .slider import Slider
