"""A class's kernels, which on Linux are forks of one template."""

import asyncio
import sys
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import psutil

from benchmarks.visitor import Visitor
from tests.browser.launching import kernel_id, launch, wait_until

DRAW = "__import__('numpy').random.random()"


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


async def three_come_and_drag(url):
    visitors = [Visitor(url, []) for _ in range(3)]
    await asyncio.gather(*(visitor.arrive() for visitor in visitors))
    await asyncio.wait_for(visitors[0].drag(), 90)
    for visitor in visitors:
        visitor.leave()


def test_later_visitors_get_forks_that_share_no_state_and_end_with_the_server(browser):
    with launch("--preheat=0") as server:
        # Playwright has this thread's event loop.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, three_come_and_drag(server.url)).result()
        with server.visit(browser) as one, server.visit(browser) as other:
            kernels = server.kernels()
            forks = {id for id, kernel in kernels.items() if kernel.parent() != server.process}
            assert forks == (
                {kernel_id(one), kernel_id(other)} if sys.platform == "linux" else set()
            )
            assert one.ask("__import__('os').environ['VOILA_KERNEL_ID']") == kernel_id(one)
            link = one.ask("__import__('ipykernel').get_connection_info(unpack=True)['transport']")
            assert link == ("tcp" if sys.platform == "win32" else "ipc")
            assert one.ask(DRAW) != other.ask(DRAW)

            before = one.pixels(".leaflet-container")
            one.press("Gau")
            assert "Gau(" in one.text(".gw-formula") and "Sph(" in other.text(".gw-formula")
            assert (one.pixels(".leaflet-container") != before).any()

            end = f"{server.url}voila/api/shutdown/{kernel_id(one)}"
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(end, b"").close()
            wait_until(lambda: not is_alive(kernels[kernel_id(one)]), "the closed tab's kernel")
            assert other.ask("board.model.family") == "Sph"
        assert "Traceback" not in server.output()
        family = server.process.children(recursive=True)
        server.process.kill()
        wait_until(lambda: not any(map(is_alive, family)), "the orphans' end")
