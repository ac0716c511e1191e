"""The public models by name. Nothing is ever imported under a name that a file gives."""

from importlib import import_module
from typing import Any

from traitlets import HasTraits

from ...core._messages import DataError


def public_names() -> list[str]:
    return list(_package().__all__)


def model_named(name: str) -> type[HasTraits] | None:
    return getattr(_package(), name) if name.endswith("Model") and name in public_names() else None


def public_type(model: HasTraits) -> type[HasTraits]:
    """Give the model's class or, for a user's subclass, the public one that it extends."""
    for kind in type(model).__mro__:
        if model_named(kind.__name__) is kind:
            return kind
    raise DataError(f"{type(model).__name__} is not one of the package's models, nor extends one.")


def setting_names(kind: type[HasTraits]) -> list[str]:
    names = kind.class_trait_names(transient=lambda flag: not flag)
    return [name for name in names if not name.startswith("_")]


def settings_of(model: HasTraits) -> dict[str, Any]:
    names = model.trait_names(transient=lambda flag: not flag)
    return {name: getattr(model, name) for name in names if not name.startswith("_")}


def _package() -> Any:
    # The package's face is lazy, so this pulls in no layer above.
    return import_module(__name__.partition(".")[0])
