import asyncio
import os
import sys
from datetime import UTC, datetime
from types import SimpleNamespace

import psutil
import pytest

from geostat_widgets.app import _forking, _kernels


@pytest.fixture
def culled_after(monkeypatch):
    """Give the manager of one kernel that has long been silent, and a way to let time pass."""
    kernels, clock, ended = _kernels.VisitorKernels(cull_idle_timeout=60), [0], []
    silent = {"last_activity": datetime(2000, 1, 1, tzinfo=UTC), "execution_state": "idle"}
    kernels._kernels["k"] = SimpleNamespace(kernel_name="python3", **silent)
    kernels._kernel_connections["k"] = 0

    async def shutdown(id):
        ended.append(id)

    def wait(seconds):
        clock[0] += seconds
        asyncio.run(kernels.cull_kernel_if_idle("k"))
        return bool(ended)

    monkeypatch.setattr(kernels, "shutdown_kernel", shutdown)
    monkeypatch.setattr(_kernels, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    return kernels, wait


def test_a_kernel_is_culled_by_the_time_since_its_page_left(culled_after):
    kernels, wait = culled_after
    kernels.notify_connect("k")
    assert not wait(0) and not wait(9000)
    kernels.notify_disconnect("k")
    assert not wait(59) and wait(1)


def test_a_page_that_is_still_loading_gets_ten_minutes(culled_after):
    _, wait = culled_after
    assert not wait(0) and not wait(599) and wait(1)


@pytest.mark.parametrize(
    ("command", "arguments"),
    [
        ([sys.executable, "-m", "ipykernel_launcher", "-f", "k.json"], ["-f", "k.json"]),
        ([sys.executable, "-Xfrozen_modules=off", "-m", "ipykernel_launcher", "-f"], ["-f"]),
        (["/another/python", "-m", "ipykernel_launcher", "-f", "k.json"], None),
        ([sys.executable, "-m", "xpython_launcher", "-f", "k.json"], None),
    ],
)
def test_only_this_pythons_kernel_is_forked_and_only_on_linux(monkeypatch, command, arguments):
    monkeypatch.setattr(_forking, "CAN_FORK", True)
    assert _forking.kernel_arguments(command) == arguments
    monkeypatch.setattr(_forking, "CAN_FORK", False)
    assert _forking.kernel_arguments(command) is None


def test_a_kernel_starts_as_usual_if_the_template_fails(monkeypatch, tmp_path):
    monkeypatch.setattr(_kernels, "_MOST_UNSHARED", 0)
    monkeypatch.setattr(_forking._template, "__name__", "no_such_module")

    async def parent_of_a_kernel():
        kernels = _kernels.VisitorKernels(connection_dir=str(tmp_path))
        try:
            kernel = kernels.get_kernel(await kernels.start_kernel())
            assert isinstance(kernel.provisioner, _forking.ForkingProvisioner)
            return psutil.Process(kernel.provisioner.pid).ppid()
        finally:
            await kernels.shutdown_all(now=True)

    assert asyncio.run(parent_of_a_kernel()) == os.getpid()
