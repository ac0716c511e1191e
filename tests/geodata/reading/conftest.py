import http.server
import io
import threading
import zipfile

import pytest


@pytest.fixture(scope="session")
def zip_of():
    def zip_of(members):
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, member in members.items():
                archive.writestr(name, member)
        return content.getvalue()

    return zip_of


@pytest.fixture
def forbidden_url():
    """An address on this computer. The test fails if anything asks for it."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield f"http://127.0.0.1:{server.server_port}/linked"
        server.shutdown()
        thread.join()
    assert not asked
