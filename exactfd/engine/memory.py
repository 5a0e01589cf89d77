"""Running out of memory as a MemoryError, before a library meets it and ends the process."""

import mmap

_SPARE = 12 << 20  # bytes: a thread's stack, and what small work needs


def require_memory(size: int) -> None:
    """Raise MemoryError unless so many bytes, and some to spare, can be had. None is touched."""
    try:
        mmap.mmap(-1, _SPARE + size).close()
    except (OSError, OverflowError) as error:
        raise MemoryError from error
