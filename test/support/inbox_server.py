"""A webhook on loopback."""

import io
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from queue import SimpleQueue
from types import SimpleNamespace

from PIL import Image

_file = io.BytesIO()
Image.new("RGB", (64, 48), "teal").save(_file, "PNG")
PNG = _file.getvalue()


@contextmanager
def inbox_server(failures=0):
    """It refuses so many messages first."""
    messages, refusals = SimpleQueue(), [500] * failures

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            if (status := refusals.pop() if refusals else 200) == 200:
                messages.put(json.loads(body))
            self.send_response(status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield SimpleNamespace(
            url=f"json://127.0.0.1:{server.server_port}",
            take=lambda: messages.get(timeout=180),
            messages=messages,
        )
        server.shutdown()
