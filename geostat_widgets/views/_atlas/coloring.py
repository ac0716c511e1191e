"""The colours that charts share with the map."""

from ...figures._maps import BOX_COLORS as BOX_COLORS
from ...figures._maps import class_colors as class_colors
