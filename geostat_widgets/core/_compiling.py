"""How every kernel is compiled: without the GIL, and kept for the next process.

numba's own cache would run old code after an upgrade, as it looks at the kernel's file alone. It
also fails with no folder to write to or on a damaged file, and two processes can mix up its index.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, serialize

from . import _shelf


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    kernel = numba.njit(nogil=True, **{"error_model": "numpy", **options})(function)
    # numba has no public way to give a function another cache.
    kernel._cache = _Cache(function)  # noqa: SLF001
    return kernel


class _Packer(caching.CompileResultCacheImpl):
    """numba's packing of machine code, without its search for a folder."""

    def __init__(self) -> None:
        pass


class _Cache(caching.NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _name(self, signature: Any, codegen: Any) -> str:
        function, tools = self._function, (numba, llvmlite, np)
        versions = sys.version, *(tool.__version__ for tool in tools)
        checks = numba.config.BOUNDSCHECK, int(numba.config.OPT)
        key = function.__module__, str(signature), codegen.magic_tuple(), versions, checks
        return f"{function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:20]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        content = _shelf.fetch(self._name(signature, context.codegen()))
        return content and _Packer().rebuild(context, pickle.loads(content))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            content = serialize.dumps(_Packer().reduce(result))
            _shelf.keep(self._name(signature, result.codegen), content)
