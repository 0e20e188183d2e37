"""Opening a page in headless Chromium, found on the PATH or named by ``PYLEFKO_CHROMIUM``."""

import contextlib
import html
import json
import os
import re
import shutil
import subprocess
import tempfile
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from support import need

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)
# The page is shown in a frame, so that it needs no script of its own to be examined.
_FRAME = """<!DOCTYPE html><link rel="icon" href="data:,"><pre></pre>
<script>
function examine(page) {
  document.querySelector("pre").textContent = JSON.stringify({
    text: page.document.body.innerText,
    tags: [...page.document.querySelectorAll("*")].map(element => element.localName),
    drawn_text: [...page.document.querySelectorAll("svg text")].map(element => element.textContent),
    loads: page.performance.getEntriesByType("resource").map(entry => entry.name),
  });
}
</script>
<iframe src="/page" width="1000" onload="examine(this.contentWindow)"></iframe>"""
_POLICY = re.compile(r'<meta http-equiv="Content-Security-Policy"[^>]*>')


@dataclass
class Shown:
    """A page's visible text, its elements, the text in its drawings, and the addresses that it asked for."""

    text: str
    tags: list[str]
    drawn_text: list[str]
    loads: list[str]


def open_page(path):
    """What Chromium makes of a local page. Its security policy is lifted, so that it can hide no load."""
    page = _POLICY.sub("", path.read_text(encoding="utf-8"))
    with serving({"/": _FRAME, "/page": page}) as address:
        found = re.search(r"<pre>(.+?)</pre>", _chromium("--dump-dom", address), re.DOTALL)
    assert found, "Chromium did not load the page"
    return Shown(**json.loads(html.unescape(found[1])))


def screenshot(path, image, size=(1100, 2000)):
    _chromium(f"--screenshot={image}", "--window-size={},{}".format(*size), path.resolve().as_uri())


@contextlib.contextmanager
def serving(pages):
    """The address of a server on this computer that has these pages, by path."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.path in pages else 404)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(pages.get(self.path, "").encode("utf-8"))

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def _chromium(*arguments):
    names = [os.environ["PYLEFKO_CHROMIUM"]] if os.environ.get("PYLEFKO_CHROMIUM") else _NAMES
    program = next(filter(None, map(shutil.which, names)), None)
    need(program, "Chromium")
    # Chromium's sandbox does not start as root.
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [program, *_FLAGS, *as_root, f"--user-data-dir={profile}", *arguments]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", timeout=180)
    assert done.returncode == 0, done.stderr
    return done.stdout
