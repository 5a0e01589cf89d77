"""Bytes in and text out: the size limit, and writes that lose nothing."""

import os
import stat
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import BinaryIO

from exactfd.errors import InputError, InputWarning
from exactfd.files.doubts import Doubt, doubt_of
from exactfd.model.limits import MAX_FILE_BYTES
from exactfd.model.text import printable

Path = str | os.PathLike[str]
Source = Path | bytes
"""Bytes are a file's content."""

_STREAMS = {"-": 1, "/dev/stdout": 1, "/dev/fd/1": 1, "/dev/stderr": 2, "/dev/fd/2": 2}
_RECENT = 50  # doubts among which a repeated one is looked for
_reading = ContextVar("reading", default="")
_collected = ContextVar[list[Doubt] | None]("collected", default=None)


class Content(bytes):
    """A file that is held in memory, under its name."""

    name: str

    def __new__(cls, data: bytes, name: str) -> "Content":
        content = super().__new__(cls, data)
        content.name = name
        return content


def file_name(source: Source) -> str:
    """How messages name a file."""
    if isinstance(source, bytes):
        return printable(getattr(source, "name", "the data"))
    return "standard input" if source == "-" else printable(os.fsdecode(source)) or '""'


def suffix(source: Source) -> str:
    """In lower case, and without the dot."""
    return os.path.splitext(file_name(source))[1][1:].lower()


def sha256(data: bytes) -> str:
    import hashlib

    return hashlib.sha256(data).hexdigest()


@contextmanager
def located(source: Source) -> Iterator[None]:
    """Put the file's name before the message of an InputError, once, and of a warning."""
    outer = _reading.set(file_name(source))
    try:
        yield
    except InputError as error:
        doubt = doubt_of(error)
        raise doubt._replace(file=doubt.file or file_name(source)).error() from None
    finally:
        _reading.reset(outer)


@contextmanager
def collecting() -> Iterator[list[Doubt]]:
    """Within it, `warn` adds to a list. Other threads have their own."""
    doubts: list[Doubt] = []
    outer = _collected.set(doubts)
    try:
        yield doubts
    finally:
        _collected.reset(outer)


def warn(doubt: str | Doubt) -> None:
    """Report an assumption: to `collecting`, or as from the first caller outside this package."""
    doubt = Doubt(doubt) if isinstance(doubt, str) else doubt
    doubt = doubt._replace(file=doubt.file or _reading.get())
    if (doubts := _collected.get()) is not None:
        doubts += [doubt] * (doubt not in doubts[-_RECENT:])
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("exactfd."):
        frame, level = frame.f_back, level + 1
    warnings.warn(str(doubt), InputWarning, stacklevel=level)


def stop_if_in_doubt() -> None:
    """Raise the first of the collected doubts that must be answered."""
    for doubt in _collected.get() or ():
        if doubt.stops:
            raise doubt.error()


def read_bytes(source: Source) -> bytes:
    """The content of a file, or of standard input if `source` is "-"."""
    if isinstance(source, bytes):
        _check_length(len(source))
        return source
    try:
        if source == "-":
            if sys.stdin is None:
                raise OSError("it is closed")
            return _read_to_limit(sys.stdin.buffer)
        with open(os.fspath(source), "rb") as file:
            _check_length(os.fstat(file.fileno()).st_size)
            return _read_to_limit(file)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def is_workbook(data: bytes) -> bool:
    """Whether it starts as a ZIP archive or as an old Office file does."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _read_to_limit(file: BinaryIO) -> bytes:
    chunks: list[bytes] = []
    size = 0
    while chunk := file.read(2**22):
        size += len(chunk)
        _check_length(size)
        if chunk.startswith(bytes(8)) and not chunks:
            raise InputError("this is not a text file")
        chunks.append(chunk)
    return b"".join(chunks)


def _check_length(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"the file is past the limit of {MAX_FILE_BYTES // 2**20} MiB")


def check_writable(path: Path, inputs: Iterable[Path | None] = ()) -> None:
    """Refuse now, before long work, a destination that cannot be written or is an input."""
    if os.fspath(path) in _STREAMS or _is_device(path):
        return
    for source in inputs:
        with suppress(OSError):
            if source is not None and _is_same_file(source, path):
                raise _file_error(path, "this is an input; choose another output file")
    with _writing(path):
        descriptor, temporary = _create_beside(_destination(path))
        os.close(descriptor)
        os.unlink(temporary)


def write_atomically(path: Path, text: str | bytes) -> None:
    """Write bytes, or text as UTF-8, so that the file is either whole or untouched.

    A link is followed and an existing file keeps its permissions. Devices and pipes, which
    cannot be replaced, are written to directly, and "-" is standard output.
    """
    data = text if isinstance(text, bytes) else text.encode("utf-8", "backslashreplace")
    with _writing(path):
        if number := _STREAMS.get(os.fspath(path)):
            stream = sys.stdout if number == 1 else sys.stderr
            stream.flush()
            stream.buffer.write(data)
            stream.buffer.flush()
        elif _is_device(path):
            with open(path, "wb") as device:
                device.write(data)
        else:
            _replace(_destination(path), data)


def is_standard_output(path: Path | None) -> bool:
    return path is not None and _STREAMS.get(os.fspath(path)) == 1


def _replace(target: str, data: bytes) -> None:
    descriptor, temporary = _create_beside(target)
    try:
        with open(descriptor, "wb") as file:
            with suppress(OSError):  # a new file, or a file system without permissions
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            file.write(data)
            file.flush()
            os.fsync(descriptor)
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _file_error(path, f"cannot be written: {error.strerror or error}") from None


def _file_error(path: Path, cause: str) -> InputError:
    return Doubt(cause, file=file_name(path)).error()


def _destination(path: Path) -> str:
    target = os.path.realpath(path)
    if os.path.isdir(target) or os.fspath(path).endswith(("/", os.sep)):
        raise OSError("it is a folder")
    if os.path.exists(target) and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    if not os.path.isdir(os.path.dirname(target)):
        raise OSError("its folder does not exist")
    return target


def _create_beside(target: str) -> tuple[int, str]:
    temporary = os.path.join(os.path.dirname(target), f".exactfd-{os.urandom(6).hex()}.tmp")
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    return os.open(temporary, flags, 0o666), temporary


def _is_device(path: Path) -> bool:
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _is_same_file(source: Path, path: Path) -> bool:
    return os.path.samestat(os.fstat(0) if source == "-" else os.stat(source), os.stat(path))
