"""Values and tables as JSON beside plain arrays: exact, and with nothing in them that can run."""

from .packer import Packer
from .unpacker import Unpacker
