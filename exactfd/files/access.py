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
from exactfd.model.limits import MAX_FILE_BYTES
from exactfd.model.text import printable

Path = str | os.PathLike[str]

_STREAMS = {"-": 1, "/dev/stdout": 1, "/dev/fd/1": 1, "/dev/stderr": 2, "/dev/fd/2": 2}
_reading = ContextVar("reading", default="")


class FileError(InputError):
    """An InputError that already names its file."""


def file_name(path: Path) -> str:
    """How messages name a file."""
    return "standard input" if path == "-" else printable(os.fsdecode(path)) or '""'


@contextmanager
def located(path: Path) -> Iterator[None]:
    """Put the file's name before the message of an InputError, once, and of a warning."""
    outer = _reading.set(f"{file_name(path)}: ")
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        raise FileError(f"{file_name(path)}: {error}") from None
    finally:
        _reading.reset(outer)


def warn(message: str) -> None:
    """Report an assumption, as coming from the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("exactfd."):
        frame, level = frame.f_back, level + 1
    warnings.warn(_reading.get() + message, InputWarning, stacklevel=level)


def read_bytes(path: Path) -> bytes:
    """The content of a file, or of standard input if `path` is "-"."""
    try:
        if path == "-":
            if sys.stdin is None:
                raise OSError("it is closed")
            return _read_to_limit(sys.stdin.buffer)
        with open(os.fspath(path), "rb") as file:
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
                raise FileError(f"{file_name(path)}: this is an input; choose another output file")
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
        cause = error.strerror or error
        raise FileError(f"{file_name(path)}: cannot be written: {cause}") from None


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
