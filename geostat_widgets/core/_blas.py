"""Keeping BLAS to one thread where more would only get in the way.

After even a tiny product, OpenBLAS's threads spin for a tenth of a second, and take the cores from
the page that is being painted.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

_owner = threading.Lock()


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  (It brings a BLAS of its own.)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_blas_thread(wanted: bool = True) -> Iterator[None]:
    """Set the limit for the block, unless it is set already.

    It is the whole process's, so two threads would each restore what the other had set.
    """
    with ExitStack() as stack:
        if wanted and _owner.acquire(blocking=False):
            stack.callback(_owner.release)
            stack.enter_context(_libraries().limit(limits=1))
        yield
