"""A receiver of webhooks that verifies them, and misbehaves as it is told to."""

import threading
from collections import defaultdict
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook


class Receiver(ThreadingHTTPServer):
    """`calls[path]` are the ids and verified bodies. `script[path]` says how to answer the next
    calls: with a status, `stall`, `trickle` or `hang up`. After that it answers 204."""

    def __init__(self, host="127.0.0.1"):
        super().__init__((host, 0), _Handler)
        self.url = f"http://{host}:{self.server_port}"
        self.secrets, self.calls, self.script = {}, defaultdict(list), defaultdict(list)
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def subscribe(self, api, path, **fields):
        response = api.post("/v1/webhooks", json={"url": self.url + path, **fields})
        assert response.status_code == 201, response.text
        self.secrets[path] = response.json()["secret"]
        return response.json()["id"]

    def heard(self, path):
        return [message["data"] for _, message in self.calls[path]]

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server, body = self.server, self.rfile.read(int(self.headers["Content-Length"]))
        secret = server.secrets.get(self.path)
        message = secret and Webhook(secret).verify(body, dict(self.headers))
        answer = server.script[self.path].pop(0) if server.script[self.path] else 204
        server.calls[self.path].append((self.headers["webhook-id"], message))
        if answer == "stall":
            server.closing.wait()
        elif answer == "trickle":
            with suppress(OSError):
                while not server.closing.wait(0.05):
                    self.wfile.write(b"H")
        elif answer != "hang up":
            self.send_response(answer)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    def do_GET(self):
        self.server.calls[self.path].append((None, None))

    def log_message(self, *_):
        pass
