"""A process that loads the libraries once, and forks a kernel for each order from the server.

Only what is the same for all may be loaded here: no data, no widget and no open file.
"""

import gc
import os
import signal
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from typing import NamedTuple

_LIBRARIES = (
    "ipykernel.kernelapp",
    "libpysal.graph",
    "pyarrow.compute",
    "pyogrio",
    "scipy.ndimage",
    "scipy.optimize",
)
_NICENESS = 5
"""Every picture passes through the server, which must not queue behind thirty kernels."""


class Order(NamedTuple):
    arguments: list[str]
    environment: dict[str, str]
    folder: str


def _load() -> None:
    import geostat_widgets as gw

    from ..core._kriging import load_compiled

    for name in _LIBRARIES:
        import_module(name)
    for name in dir(gw):
        getattr(gw, name)
    load_compiled()
    # The collector would write to every object, and so give each kernel its own copy.
    gc.collect()
    gc.freeze()


def _fork_for_each_order(server: Connection) -> Order:
    """Return in each new process. The template ends with the server, and its kernels with it."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with suppress(EOFError, OSError):
        while True:
            order = Order(*server.recv())
            # Python warns of the idle threads of BLAS and Arrow, which start anew after a fork.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                pid = os.fork()
            if not pid:
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                return order
            server.send(pid)
    sys.exit()


def _be_a_kernel(order: Order, template: int) -> None:
    import ipywidgets
    import numpy as np
    from ipykernel.kernelapp import IPKernelApp

    os.setsid()
    os.nice(_NICENESS)
    os.chdir(order.folder)
    os.environ.clear()
    os.environ.update(order.environment)
    np.random.seed()  # noqa: NPY002  (Or a notebook's own random numbers would be alike for all.)
    kernel = IPKernelApp.instance(parent_handle=template)
    kernel.initialize(order.arguments)
    # ipywidgets does this when it is imported, but there was no kernel then.
    ipywidgets.register_comm_target()
    kernel.start()


def main() -> None:
    template = os.getpid()
    with Connection(int(sys.argv[1])) as server:
        _load()
        order = _fork_for_each_order(server)
    _be_a_kernel(order, template)


if __name__ == "__main__":
    main()
