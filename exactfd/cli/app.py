"""``exactfd app``: serve the app on this computer, and open it in a browser."""

import argparse
import socket
import sys
import threading
import webbrowser
from contextlib import suppress

from exactfd.cli.options import whole_number
from exactfd.errors import InputError
from exactfd.files.access import file_name, located, read_bytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", nargs="?", help="preferences to start with, or a solution to draw")
    add("--port", type=whole_number, default=0, metavar="N", help="by default any that is free")
    add("--no-browser", action="store_true", help="only print the link")


def run(args: argparse.Namespace) -> int:
    try:
        from exactfd.app.server import ADDRESS, App
    except ModuleNotFoundError as error:
        if error.name not in ("starlette", "uvicorn"):
            raise
        advice = 'In the folder of exactfd, run: pip install ".[app]"'
        raise InputError(f"the app needs {error.name}. {advice}") from None
    from exactfd.app.setup import named

    try:
        listener = socket.create_server((ADDRESS, args.port))
    except (OSError, OverflowError) as error:
        raise InputError(
            f"--port {args.port}: {getattr(error, 'strerror', None) or error}"
        ) from None
    with listener:
        app = App(listener.getsockname()[1])
        if args.file is not None:
            with located(args.file):
                app.session.upload(
                    "preferences", named(read_bytes(args.file), file_name(args.file))
                )
        print(app.link, flush=True)
        print(
            "The app runs on this computer alone, and keeps nothing. Ctrl-C ends it.",
            file=sys.stderr,
        )
        if not args.no_browser:  # which may wait for the browser to end
            threading.Thread(target=webbrowser.open, args=[app.link], daemon=True).start()
        with suppress(KeyboardInterrupt):
            app.serve(listener)
    return 0
