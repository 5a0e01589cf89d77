"""The app on a port of its own, in this process, and its two uses: by requests, and by clicks."""

import json
import socket
import threading
import time
from contextlib import contextmanager
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import uvicorn
from browser import set_screen

from exactfd.app.server import ADDRESS, App

_SECONDS = 120  # only so that what hangs fails


def until(condition):
    deadline = time.monotonic() + _SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@contextmanager
def running_app():
    with socket.create_server((ADDRESS, 0)) as listener:
        app = App(listener.getsockname()[1])
        server = uvicorn.Server(uvicorn.Config(app.asgi, log_level="error", lifespan="off"))
        (thread := threading.Thread(target=server.run, args=[[listener]])).start()
        try:
            yield app
        finally:
            server.should_exit = server.force_exit = True
            thread.join()
            app.session.close()


class Client:
    """Sends what the page sends."""

    def __init__(self, link):
        self.link, self.step = urlsplit(link), "preferences"

    def request(self, path, body=None, headers=(), secret=True, **query):
        connection = HTTPConnection(self.link.netloc, timeout=_SECONDS)
        target = f"{path}?{urlencode(query)}" + f"&{self.link.query}" * secret
        connection.request("GET" if body is None else "POST", target, body, dict(headers))
        with connection.getresponse() as response:
            answer = response.status, response.read()
        connection.close()
        return answer

    def _view(self, path, body=None, **query):
        view = json.loads(self.request(path, body, step=self.step, **query)[1])
        self.step = view.get("step", self.step)
        return view

    def view(self, step=None):
        self.step = step or self.step
        return self._view("/view")

    def do(self, action, **fields):
        return self._view("/do", json.dumps({"action": action, **fields}))

    def upload(self, content, name="preferences.csv", slot="preferences"):
        data = content.encode() if isinstance(content, str) else content
        return self._view("/upload", data, name=name, slot=slot)

    def file(self, name):
        status, data = self.request("/file", name=name)
        assert status == 200, data
        return data

    def solved(self, **fields):
        view = self.do("solve", **fields)
        assert "error" not in view, view
        return until(lambda: not (view := self.view()).get("running") and view)


class Page:
    """The app in a browser. Each action waits for its answer."""

    def __init__(self, session, link, downloads, width=1200):
        self.session, self.downloads = session, downloads
        where = {"behavior": "allow", "downloadPath": str(downloads)}
        session.execute_cdp_cmd("Browser.setDownloadBehavior", where)
        set_screen(session, width, 900)
        session.get(link)
        self.wait_for("#title")

    def __getitem__(self, selector):
        return self.session.find_element("css selector", selector)

    def script(self, code, *arguments):
        return self.session.execute_script(code, *arguments)

    def has(self, selector):
        return self.script("return Boolean(document.querySelector(arguments[0]))", selector)

    def text(self, selector="#app"):
        return self.script("return document.querySelector(arguments[0]).innerText", selector)

    def wait_for(self, selector):
        until(lambda: self.has(selector) and not self.has("[data-busy]"))

    def click(self, selector, then="body"):
        self[selector].click()
        self.wait_for(then)

    def press(self, label, then="body"):
        self.session.find_element("xpath", f'//button[contains(., "{label}")]').click()
        self.wait_for(then)

    def choose(self, selector, path, then="body"):
        self[selector].send_keys(str(path))
        self.wait_for(then)

    def select(self, selector, label):
        from selenium.webdriver.support.ui import Select

        Select(self[selector]).select_by_visible_text(label)
        self.wait_for("body")

    def type(self, selector, text, end="\t"):
        self.script("arguments[0].focus(); arguments[0].select()", self[selector])
        self[selector].send_keys(text + end)
        self.wait_for("body")

    def open(self, selector):
        """A part that is folded."""
        self[f"{selector} > summary"].click()

    def download(self, name):
        self.session.find_element("link text", name).click()
        until((self.downloads / name).exists)
        return self.downloads / name

    def rows(self, selector):
        script = """return [...document.querySelectorAll(arguments[0] + " tbody tr")]
            .map((row) => [...row.cells].map((cell) => cell.textContent.trim()))"""
        return self.script(script, selector)
