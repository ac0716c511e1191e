import asyncio
from datetime import UTC, datetime
from types import SimpleNamespace

from geostat_widgets.app import _kernels


def test_a_kernel_is_culled_by_the_time_without_a_page_and_not_by_its_last_message(monkeypatch):
    kernels, ended = _kernels.VisitorKernels(cull_idle_timeout=300), []
    long_ago = datetime(2000, 1, 1, tzinfo=UTC)
    kernels._kernels["k"] = SimpleNamespace(
        kernel_name="python3", last_activity=long_ago, execution_state="idle"
    )

    async def shutdown(id):
        ended.append(id)

    def culled_at(second, pages):
        monkeypatch.setattr(_kernels, "time", SimpleNamespace(monotonic=lambda: second))
        kernels._kernel_connections["k"] = pages
        asyncio.run(kernels.cull_kernel_if_idle("k"))
        return bool(ended)

    monkeypatch.setattr(kernels, "shutdown_kernel", shutdown)
    assert not any([culled_at(0, 0), culled_at(30, 1), culled_at(9000, 1)])
    assert not any([culled_at(9030, 0), culled_at(9329, 0)])
    assert culled_at(9330, 0)
