"""Spatial statistics on plain arrays, with the conventions of the R packages."""

import lazy_loader

from . import _source

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
