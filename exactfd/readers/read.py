"""`read` and `inspect`: an instance from any supported file. docs/data.md has the formats."""

from collections.abc import Callable
from inspect import signature
from typing import Any, ParamSpec, TypeVar

from exactfd.files.access import Source
from exactfd.model.instances import Instance
from exactfd.readers.keywords import OPTIONS, declared
from exactfd.readers.reading import Reading

P = ParamSpec("P")
T = TypeVar("T")


def _arguments_of(model: Callable[P, None]) -> Callable[[Callable[..., T]], Callable[P, T]]:
    """Shows them to type checkers and to help(), in place of **options."""
    path, *keywords = signature(model).parameters.values()
    shown = [path, *(keyword.replace(default=None) for keyword in keywords)]

    def decorate(function: Callable[..., T]) -> Callable[P, T]:
        vars(function)["__signature__"] = signature(function).replace(parameters=shown)
        return function

    return decorate


@_arguments_of(declared)
def read(path: Source, **options: Any) -> Instance:
    """Read an instance from CSV, TSV, a workbook, JSON or PrefLib.

    A file is a path, or "-" for standard input, or its content as bytes. The options are those of
    ``exactfd solve``, and None means: detect it. An option that takes a file of rules also takes
    a value as `Assignment` does. An assumption is reported as an InputWarning; what cannot be
    read, or is ambiguous, raises InputError.
    """
    return _reading("read", path, options)._accepted()


@_arguments_of(declared)
def inspect(path: Source, **options: Any) -> Reading:
    """As `read`, with the account of the file, its doubts and its plan. It gives no warnings."""
    return _reading("inspect", path, options)


def _reading(caller: str, path: Source, options: dict[str, Any]) -> Reading:
    for name in options.keys() - OPTIONS:
        raise TypeError(f"{caller}() got an unexpected keyword argument {name!r}")
    return Reading(path, options)
