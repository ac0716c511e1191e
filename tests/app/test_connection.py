import subprocess
import sys
from pathlib import Path

from geostat_widgets.app._notebook import voila_settings

BINDER = Path(__file__).parents[2] / "binder" / "jupyter_server_config.json"

# A server takes over its process's signals and event loop, so it gets a process of its own.
SERVER = """
import asyncio, socket, sys
from jupyter_server.serverapp import ServerApp
from tornado.websocket import websocket_connect

async def main():
    server = ServerApp()
    server.initialize([f"--config={sys.argv[1]}", "--IdentityProvider.token=t", "--ip=127.0.0.1"])
    kernel = await server.kernel_manager.start_kernel()
    try:
        url = f"ws://127.0.0.1:{server.port}/api/kernels/{kernel}/channels?token=t&session_id=s"
        page = await websocket_connect(url)
        await page.read_message()
        linking = server.kernel_websocket_connection_class
        [link] = linking._open_sockets
        tcp = link.websocket_handler.ws_connection.stream.socket
        print(f"{linking.__module__}.{linking.__name__}")
        print(bool(tcp.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)))
    finally:
        await server.kernel_manager.shutdown_all(now=True)

asyncio.run(main())
"""


def test_our_servers_hold_no_message_back(tmp_path):
    command = [sys.executable, "-c", SERVER, str(BINDER)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    named = voila_settings()["Voila"]["kernel_websocket_connection_class"]
    assert done.stdout.split() == [named, "True"], done.stderr
