"""Live, linked maps and charts for spatial statistics."""

from importlib import import_module

import lazy_loader

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name not in __all__ and not name.startswith("_"):
        for place in ("core", "views", "datasets"):
            if name in getattr(import_module(f"{__name__}.{place}"), "__all__", ()):
                raise AttributeError(f"{name} is in gw.{place}: write gw.{place}.{name}.")
    return _load(name)
