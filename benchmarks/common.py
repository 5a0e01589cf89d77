"""What the benchmark scripts share: options, the record of the machine, tables and plots."""

import argparse
import os
import platform
import re
import subprocess
import sys
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from exactfd.files.access import write_atomically
from exactfd.files.jsonio import dumps

# As in the `exactfd` command. Every process that a benchmark starts inherits it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

CHECKOUT = Path(__file__).resolve().parent.parent
REAL_DATA = CHECKOUT.parent / "shared" / "data"
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#555555")
PACKAGES = ("exactfd", "python-flint", "numpy", "highspy", "clarabel", "scipy")


def parser_for(docstring, quick):
    parser = argparse.ArgumentParser(
        description=docstring, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--quick", action="store_true", help=quick)
    results = CHECKOUT / "benchmark-results"
    parser.add_argument("--out", type=Path, default=results, metavar="DIR")
    return parser


def positive(kind):
    """An argparse type."""

    def number(text):
        if not 0 < kind(text) < 10**6:
            raise ValueError(text)
        return kind(text)

    return number


def parse(parser, **quick_defaults):
    """--quick changes the defaults only, so that other options still apply."""
    if parser.parse_args().quick:
        parser.set_defaults(**quick_defaults)
    args = parser.parse_args()
    try:
        args.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"--out: {error}")
    return args


def machine():
    """The command, the hardware, its load at the start, and the versions."""
    installed = {d.name: d.version for name in PACKAGES for d in metadata.distributions(name=name)}
    kilobytes = _system_fact("meminfo", r"MemTotal:\s*(\d+)")
    return {
        "command": " ".join([f"python benchmarks/{Path(sys.argv[0]).name}", *sys.argv[1:]]),
        "processor": _system_fact("cpuinfo", r"model name\s*: (.+)") or platform.machine(),
        "cores": len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count(),
        "memory_gb": kilobytes and round(int(kilobytes) / 2**20, 1),
        "load": round(os.getloadavg()[0], 2) if hasattr(os, "getloadavg") else None,
        "system": f"{platform.system()} {platform.machine()}",
        "versions": {"Python": platform.python_version(), **installed},
        "commit": _commit(),
    }


def _system_fact(name, pattern):
    path = Path("/proc", name)
    found = re.search(pattern, path.read_text()) if path.exists() else None
    return found and found[1]


def _commit():
    command = ["git", "describe", "--always", "--dirty"]
    try:
        return subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True).stdout.strip()
    except OSError:
        return ""


def machine_text(facts):
    hardware = [facts["processor"], f"{facts['cores']} cores"]
    hardware += [f"{facts['memory_gb']} GB"] * bool(facts["memory_gb"]) + [facts["system"]]
    hardware += [f"load {facts['load']} at the start"] * (facts["load"] is not None)
    versions = [f"{name} {version}" for name, version in facts["versions"].items()]
    versions += [f"commit {facts['commit']}"] * bool(facts["commit"])
    return f"`{facts['command']}`\n\n{', '.join(hardware)}.\n{', '.join(versions)}."


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def digits(value):
    """Three significant digits, without an exponent for large values."""
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}".rstrip(".")


def note(text):
    print(text, file=sys.stderr, flush=True)


def save(folder, name, paragraphs, document):
    """Write NAME.md and NAME.json, and return the Markdown."""
    text = "\n\n".join(paragraphs) + "\n"
    write_atomically(folder / f"{name}.md", text)
    write_atomically(folder / f"{name}.json", dumps(document))
    return text


class Report:
    """Tables that are saved row by row, so that an interrupted run keeps what it measured."""

    def __init__(self, folder, name, title, legend):
        self._folder, self._name, self._machine = folder, name, machine()
        self._opening = [f"# {title}", machine_text(self._machine), legend]
        self._tables = []

    def table(self, title, *header):
        self._tables.append({"title": title, "header": header, "rows": []})

    def row(self, *cells, **details):
        """Add a row to the last table. `details` go to the JSON only."""
        table = self._tables[-1]
        table["rows"].append(dict(zip(table["header"], cells, strict=True)) | details)
        note(" | ".join(map(str, cells)))
        self._save()

    def _save(self):
        paragraphs = list(self._opening)
        for table in self._tables:
            rows = [[row[column] for column in table["header"]] for row in table["rows"]]
            paragraphs += [f"## {table['title']}", markdown(table["header"], rows)]
        document = {"machine": self._machine, "tables": self._tables}
        return save(self._folder, self._name, paragraphs, document)

    def fill(self, measure, args):
        """Run ``measure(args, self)``, print the Markdown, and return an exit code."""
        try:
            code = measure(args, self) or 0
        except KeyboardInterrupt:
            code = 130
        print(self._save())
        return code


def plot(path, columns, draw, *arguments):
    """Save what ``draw(axes, *arguments)`` puts on a row of axes, if matplotlib is there."""
    if not find_spec("matplotlib"):
        note(f"{path.name} is skipped: it needs matplotlib, from the extra `bench`")
        return
    from matplotlib.figure import Figure

    figure = Figure(figsize=(1 + 5.5 * columns, 4.5), layout="constrained")
    axes = figure.subplots(1, columns, squeeze=False, sharey=True)[0]
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(axis="y", color="0.9")
        panel.set_axisbelow(True)
    draw(axes, *arguments)
    handles = {
        label: handle
        for panel in axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=3 * columns)
    figure.savefig(path, dpi=130)
