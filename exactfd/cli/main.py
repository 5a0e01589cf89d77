"""The entry point: pick a command, run it, and turn what it raises into an exit code."""

import argparse
import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

from exactfd._version import __version__
from exactfd.checker import Malformed, Refuted
from exactfd.errors import InputError, InputWarning, NoSolution, TimeLimitError
from exactfd.model.text import printable

COMMANDS = {
    "app": "do it all in a browser, from a spreadsheet to the draw",
    "solve": "find an envy-free and Pareto-optimal lottery, with its certificate",
    "inspect": "show how a file is read, without solving",
    "verify": "check a solution file, or judge anyone's lottery",
    "outcomes": "list whole allocations whose probabilities add up to the lottery",
    "draw": "draw one allocation from a seed that can be announced in public",
    "report": "write one HTML page that explains a solution",
    "check-page": "write a page that checks solutions and repeats draws in a browser",
    "frontier": "list the Pareto frontier of an instance with few agents",
    "generate": "write a benchmark instance, or one from Exact Cover by 3-Sets",
    "compare": "run float solvers on an instance, and judge their answers exactly",
}
REFUTED, BAD_INPUT, OUT_OF_TIME, INTERNAL_ERROR, INTERRUPTED, BROKEN_PIPE = 1, 2, 3, 70, 130, 141
# Imports and tables make many objects and hardly any cycles, so looking for those is mostly wasted.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


class _Parser(argparse.ArgumentParser):
    """Usage errors are one message, like all others, and options are never abbreviated."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **{"allow_abbrev": False, **options})

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run ``exactfd`` with the given arguments, and return its exit code."""
    # Threads cost start-up time, gain little on our matrices, and make floats vary by machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if argv is None:  # the process is ours
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)  # which spares a last collection
        _exit_with(BAD_INPUT)
    _prepare_streams()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        code = _exit_code(list(sys.argv[1:] if argv is None else argv))
    with suppress(OSError):  # Warnings come last, so that no table scrolls them out of sight.
        for message in dict.fromkeys(str(warning.message) for warning in caught):
            print(f"Warning: {printable(message)}.", file=sys.stderr)
    if argv is None:
        _exit_with(code)
    return code


def _exit_with(code: int) -> None:
    """Where memory is limited, whoever ends the process ends it with the last such code.

    OpenBLAS exits with 1 when it cannot get memory, and 1 is a verdict.
    """
    if sys.platform == "linux":
        import resource

        limits = (
            resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)
        )
        if any(limit != resource.RLIM_INFINITY for limit in limits):
            import ctypes

            libc = ctypes.CDLL(None)
            libc["__cxa_atexit"](libc["_exit"], ctypes.c_void_p(code), None)


def _exit_code(arguments: list[str]) -> int:
    try:
        code = _run(arguments)
        sys.stdout.flush()
    except NoSolution as error:
        return _fail(REFUTED, str(error))
    except TimeLimitError as error:
        return _fail(OUT_OF_TIME, str(error))
    except (InputError, Malformed) as error:
        return _fail(BAD_INPUT, f"error: {error}")
    except Refuted as error:
        return _fail(REFUTED, f"refuted ({error.part}): {error.reason} (indices count from 0)")
    except KeyboardInterrupt:
        return _fail(INTERRUPTED, "interrupted")
    except MemoryError:
        return _fail(BAD_INPUT, "error: this machine has too little memory for the instance")
    except BrokenPipeError:
        _discard_output()
        return BROKEN_PIPE
    except OSError as error:  # such as a full disk behind standard output
        _discard_output()
        return _fail(BAD_INPUT, f"error: {error}")
    except Exception as error:  # left to Python, it would exit with 1, which means "refuted"
        return _fail(INTERNAL_ERROR, _internal(error))
    return code


def _internal(error: Exception) -> str:
    import traceback

    place = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"internal error: {type(error).__name__}: {error} ({os.path.basename(place.filename)}, "
        f"line {place.lineno}, exactfd {__version__}). This is no verdict; please report it"
    )


def _run(arguments: list[str]) -> int:
    try:
        if not arguments or arguments[0] not in COMMANDS:
            _overview(arguments)
        name = arguments[0]
        command = import_module(f"exactfd.cli.{name.replace('-', '_')}")
        summary = COMMANDS[name]
        parser = _Parser(prog=f"exactfd {name}", description=f"{summary[0].upper()}{summary[1:]}.")
        command.add_arguments(parser)
        # Only so does argparse find the optional CLAIM after an option.
        parse = parser.parse_intermixed_args if name == "verify" else parser.parse_args
        args = parse(arguments[1:], argparse.Namespace(arguments=arguments))
    except SystemExit as finished:  # --help or --version
        return int(finished.code or 0)
    if getattr(args, "json", False):
        _print_as_to_a_file()
    return int(command.run(args))


def _overview(arguments: list[str]) -> NoReturn:
    """Answer --help and --version, and refuse anything else that is not a command."""
    listing = "\n".join(f"  {name:<12}{summary}" for name, summary in COMMANDS.items())
    parser = _Parser(
        prog="exactfd",
        usage="exactfd COMMAND [options]",
        description="Envy-free and Pareto-optimal lotteries in exact rationals, with certificates."
        f"\n\ncommands:\n{listing}",
        epilog="Start with `exactfd app` or `exactfd solve FILE`. Each command has a --help.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"exactfd {__version__}")
    parser.parse_known_args(arguments[:1])
    found = f'there is no command "{arguments[0]}"' if arguments else "a command is needed"
    parser.error(f"{found}; choose from {', '.join(COMMANDS)}")


def _prepare_streams() -> None:
    """A name that the terminal's encoding lacks is spelled out, and a closed stream is ignored."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.TextIOWrapper(io.BytesIO(), "utf-8", "backslashreplace"))
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _print_as_to_a_file() -> None:
    """With the system's own line ends or encoding, a document would have another SHA-256."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def _discard_output() -> None:
    """Keep Python from failing again when it flushes standard output at exit."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(code: int, message: str) -> int:
    with suppress(OSError):
        sys.stdout.flush()
    with suppress(OSError):
        print(f"exactfd: {printable(message)}", file=sys.stderr)
    return code
