"""Keeping BLAS to one thread where more would only get in the way.

After even a tiny product, OpenBLAS's threads spin for a tenth of a second, and take the cores from
the page that is being painted.
"""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache
from typing import Any, Literal

_owner = threading.Lock()
_PAYS_FROM = {"solving": 1200, "multiplying": 400}
"""Rows from which a second thread gains more than its spinning costs. Last digits depend on it."""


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


def blas_threads_for(
    task: Literal["solving", "multiplying"], rows: int, *, in_threads: bool = False
) -> AbstractContextManager[None]:
    """Let BLAS spread only a large matrix, and only where no threads of ours have the cores."""
    return one_blas_thread(in_threads or rows < _PAYS_FROM[task])
