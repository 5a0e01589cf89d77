"""The checking page as one HTML file, joined from its parts.

`core/` runs in a worker and decides everything, and `view/` shows it. The files of each share one
scope, in the order given here.
"""

from collections.abc import Iterable
from string import Template

from exactfd._version import __version__
from exactfd.writers.html.resources import resource, script_hash

_SHARED = ("core/failures", "core/rational")
_CORE = (
    *("sha256", "json", "fields", "utilities", "instance", "names"),
    *("quotas", "lottery", "envy", "certificate", "waste", "verdict", "person"),
    *("random", "rounding", "draw", "worker"),
)
_VIEW = (
    *("text", "elements", "checker"),
    *("verdict", "fingerprint", "rules", "person", "result", "main"),
)


def check_page() -> str:
    """The page. It is the same for every solution, and loads nothing from anywhere."""
    script = _script("view", _VIEW)
    return Template(resource("check/page.html")).substitute(
        style=resource("report.css") + resource("check/page.css"),
        core=_script("core", _CORE),
        script=script,
        script_hash=script_hash(script),
        version=__version__,
    )


def _script(folder: str, names: Iterable[str]) -> str:
    paths = [*_SHARED, *(f"{folder}/{name}" for name in names)]
    parts = (f"\n// ---- {path}.js ----\n{resource(f'check/{path}.js')}" for path in paths)
    return '"use strict";\n' + "".join(parts)
