"""As much of S3 as the product uses, on loopback and over a folder. It can be made to stall."""

import threading
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

from drills.processes import LOOPBACK

_NAME = "tpr"


class Bucket(ThreadingHTTPServer):
    """While `is_answering` is clear it still stores what it is sent, which is the harder case to clear up after."""

    def __init__(self, folder: Path) -> None:
        super().__init__((LOOPBACK, 0), _Request)
        self.folder = folder
        self.is_answering = threading.Event()
        self.is_answering.set()
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def variables(self) -> dict[str, str]:
        """With these keys, boto looks for no others."""
        return {
            "AWS_ACCESS_KEY_ID": "drill",
            "AWS_SECRET_ACCESS_KEY": "drill",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "TPR_S3_BUCKET": _NAME,
            "TPR_S3_ENDPOINT": f"http://{LOOPBACK}:{self.server_port}",
            "TPR_S3_TIMEOUT": "2",
            "no_proxy": LOOPBACK,
        }


class _Request(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    server: Bucket

    def handle(self) -> None:
        with suppress(ConnectionError):  # the client gave up, or was killed
            super().handle()

    def do_PUT(self) -> None:
        size = int(self.headers["Content-Length"])
        content = self.rfile.read(size)
        if len(content) == size:
            self._file().parent.mkdir(parents=True, exist_ok=True)
            self._file().write_bytes(content)
            self._answer(HTTPStatus.OK)

    def do_GET(self) -> None:
        if self._file().is_file():
            self._answer(HTTPStatus.OK, self._file().read_bytes())
        else:
            self._answer(HTTPStatus.NOT_FOUND)

    def do_HEAD(self) -> None:
        self.do_GET()

    def do_DELETE(self) -> None:
        self.server.is_answering.wait()
        self._file().unlink(missing_ok=True)
        self._answer(HTTPStatus.NO_CONTENT)

    def log_message(self, format: str, *args: object) -> None:
        """Keeps the drill's output to its results."""

    def _file(self) -> Path:
        key = Path(urlsplit(self.path).path).relative_to(f"/{_NAME}")
        if ".." in key.parts:
            raise ValueError(f"{key} is outside the bucket.")
        return self.server.folder / key

    def _answer(self, status: HTTPStatus, content: bytes = b"") -> None:
        self.server.is_answering.wait()
        self.send_response(status)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(content)
