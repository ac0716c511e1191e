"""The public models by name. Nothing is ever imported under a name that a file gives."""

from importlib import import_module
from typing import Any

from ..core._messages import DataError
from ._model import Model


def public_names() -> list[str]:
    return list(_package().__all__)


def public_models() -> list[str]:
    return [name for name in public_names() if name.endswith("Model")]


def model_named(name: str) -> type[Model] | None:
    return getattr(_package(), name) if name in public_models() else None


def public_type(model: Model) -> type[Model]:
    """Give the model's class or, for a user's subclass, the public one that it extends."""
    for kind in type(model).__mro__:
        if model_named(kind.__name__) is kind:
            return kind
    raise DataError(f"{type(model).__name__} is not one of the package's models, nor extends one.")


def setting_names(kind: type[Model]) -> list[str]:
    names = kind.class_trait_names(transient=lambda flag: not flag)
    return [name for name in names if not name.startswith("_")]


def _package() -> Any:
    # The package's face is lazy, so this pulls in no layer above.
    return import_module(__name__.partition(".")[0])
