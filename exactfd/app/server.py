"""The app's HTTP side. It holds people's names and preferences, so it answers only its own page."""

import json
import secrets
import socket
import threading
from collections.abc import Awaitable, Callable
from importlib.resources import files
from string import Template
from typing import Any
from urllib.parse import quote

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from exactfd._version import __version__
from exactfd.app import preferences, results
from exactfd.app.session import Session
from exactfd.app.setup import named
from exactfd.app.words import plain
from exactfd.checker import Refuted
from exactfd.errors import InputError
from exactfd.files.doubts import doubt_of
from exactfd.writers.html.resources import resource, script_hash

ADDRESS = "127.0.0.1"
MAX_UPLOAD = 128 * 2**20
_SCRIPTS = (
    "dom",
    "controls",
    "questions",
    "preferences",
    "rules",
    "lottery",
    "publish",
    "draw",
    "main",
)
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
}
_STRANGER = "Open the whole link that `exactfd app` printed. It is new each time the app starts."


class TooLarge(InputError):
    """A request past MAX_UPLOAD."""


class App:
    """`asgi` serves one `session` to whoever has the `link`."""

    def __init__(self, port: int) -> None:
        self.session, self._lock, self._revision = Session(), threading.Lock(), 0
        self._host = f"{ADDRESS}:{port}".removesuffix(":80")
        self._secret = secrets.token_urlsafe(24)
        self.link = f"http://{self._host}/?secret={self._secret}"
        routes = [
            Route("/", self._page),
            Route("/view", self._view),
            Route("/do", self._do, methods=["POST"]),
            Route("/upload", self._upload, methods=["POST"]),
            Route("/file", self._file),
        ]
        guard = Middleware(BaseHTTPMiddleware, dispatch=self._guard)
        self.asgi = Starlette(routes=routes, middleware=[guard])

    async def _guard(
        self, request: Request, answer: Callable[[Request], Awaitable[Response]]
    ) -> Response:
        """Another Host is a rebound name, and another Origin is another site's script."""
        own = f"http://{self._host}"
        secret = request.query_params.get("secret", "").encode()
        is_ours = (
            request.headers.get("host") == self._host and request.headers.get("origin", own) == own
        )
        response: Response = PlainTextResponse(_STRANGER, 403)
        if is_ours and secrets.compare_digest(secret, self._secret.encode()):
            try:
                response = await answer(request)
            except (InputError, Refuted) as error:
                text = doubt_of(error).text if isinstance(error, InputError) else str(error)
                response = _json(
                    {"error": plain(text)}, 413 if isinstance(error, TooLarge) else 422
                )
            except Exception as error:  # the session is as it was
                cause = f"{type(error).__name__}: {error}, exactfd {__version__}"
                response = _json({"error": f"That did not work ({cause}). Please report it."}, 500)
        response.headers.update(_HEADERS)
        return response

    async def _page(self, request: Request) -> Response:
        def part(name: str) -> str:
            return files("exactfd.app").joinpath("page", name).read_text(encoding="utf-8")

        script = '"use strict";\n' + "\n".join(part(f"{name}.js") for name in _SCRIPTS)
        style = resource("report.css") + resource("check/page.css") + part("app.css")
        fields = {"script_hash": script_hash(script), "version": __version__, "limit": MAX_UPLOAD}
        return HTMLResponse(
            Template(part("app.html")).substitute(fields, style=style, script=script)
        )

    async def _shown(self, request: Request, act: Callable[[], str | None] | None) -> Response:
        """Do something, and answer with the step that it leads to.

        Nothing is done for a tab that has not seen the last change: it shows something else.
        """
        query = request.query_params
        page = int(query["page"]) if query.get("page", "").isdecimal() else None

        def work() -> dict[str, Any]:
            with self._lock:
                step, revision = query.get("step"), str(self._revision)
                stale = act is not None and query.get("seen", revision) != revision
                if act and not stale:
                    step = act() or step
                    self._revision += 1
                return view(self.session, step, page) | {"revision": self._revision, "stale": stale}

        return _json(await run_in_threadpool(work))

    async def _view(self, request: Request) -> Response:
        return await self._shown(request, None)

    async def _do(self, request: Request) -> Response:
        body = await _body(request)
        try:
            arguments = json.loads(body)
            action = getattr(self.session, f"do_{arguments.pop('action')}")
        except (ValueError, AttributeError, KeyError, TypeError):
            raise InputError("there is no such action") from None
        return await self._shown(request, lambda: action(**arguments))

    async def _upload(self, request: Request) -> Response:
        file = named(await _body(request), request.query_params.get("name", ""))
        slot = request.query_params.get("slot", "")
        return await self._shown(request, lambda: self.session.upload(slot, file))

    async def _file(self, request: Request) -> Response:
        name = request.query_params.get("name", "")

        def work() -> bytes:
            with self._lock:
                return results.download(self.session, name)

        data, own = await run_in_threadpool(work), quote(name.removeprefix("input/"))
        if "inline" in request.query_params and name in ("report.html", "result.html"):
            return HTMLResponse(data, headers={"Content-Security-Policy": "sandbox allow-scripts"})
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{own}"}
        return Response(data, media_type="application/octet-stream", headers=headers)

    def serve(self, listener: socket.socket) -> None:
        """Until Ctrl-C. Nothing is logged, since every address has the secret in it."""
        quiet: dict[str, Any] = {"log_level": "error", "access_log": False, "lifespan": "off"}
        config = uvicorn.Config(self.asgi, ws="none", timeout_graceful_shutdown=2, **quiet)
        try:
            uvicorn.Server(config).run([listener])
        finally:
            self.session.close()


def view(session: Session, step: str | None, page: int | None) -> dict[str, Any]:
    """A step that is not open yet gives the last one that is."""
    setup, job = session.setup, session.job
    is_open = {
        "preferences": True,
        "rules": bool(setup and setup.confirmed),
        "lottery": bool(job),
        "publish": bool(job and job.solution and not job.running),
    }
    if step is None and session.opened:
        step = "draw"
    if step != "draw" and not is_open.get(step or ""):
        step = [name for name, reached in is_open.items() if reached][-1]
    shown: dict[str, Callable[[], dict[str, Any]]] = {
        "preferences": lambda: preferences.preferences_view(setup, page) if setup else {},
        "rules": lambda: preferences.rules_view(setup) if setup else {},
        "lottery": lambda: results.lottery_view(session),
        "publish": lambda: results.publish_view(session),
        "draw": lambda: results.draw_view(session),
    }
    around = {"step": step, "open": is_open | {"draw": True}, "can_undo": bool(session.history)}
    return shown[str(step)]() | around


def _json(document: dict[str, Any], status: int = 200) -> Response:
    return Response(json.dumps(document), status, media_type="application/json")


async def _body(request: Request) -> bytes:
    stated, body = request.headers.get("content-length", ""), bytearray()
    too_large = TooLarge(f"the file is past the app's limit of {MAX_UPLOAD // 2**20} MiB")
    if stated.isdecimal() and int(stated) > MAX_UPLOAD:
        raise too_large
    async for chunk in request.stream():
        body += chunk
        if len(body) > MAX_UPLOAD:
            raise too_large
    return bytes(body)
