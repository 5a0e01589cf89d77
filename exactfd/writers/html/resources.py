"""The HTML, CSS and JavaScript files that pages are made from."""

import base64
import hashlib
from importlib.resources import files


def resource(path: str) -> str:
    """`path` is from this folder, with slashes."""
    return files("exactfd.writers.html").joinpath(*path.split("/")).read_text(encoding="utf-8")


def script_hash(script: str) -> str:
    """By which a Content-Security-Policy admits this one script."""
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
