"""A lottery as a NumPy array, a pandas frame or a SymPy matrix, with its numbers kept exact."""

from importlib import import_module
from typing import Any

from exactfd.model.chances import Chances
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions, items_or_partitions


def to_numpy(lottery: Chances) -> Any:
    import numpy

    return numpy.array(lottery.matrix, dtype=object)


def to_pandas(lottery: Chances) -> Any:
    pandas = _optional("pandas")
    instance = items_or_partitions(lottery.instance)
    objects = range(instance.object_count)
    names = list(map(instance.object_name, objects))
    if isinstance(instance, Partitions):
        columns = pandas.MultiIndex.from_tuples(names, names=["partition", "bundle"])
    else:
        columns = pandas.Index(names, name="item")
    rows = [[row.get(o, ZERO) for o in objects] for row in lottery.shares]
    return pandas.DataFrame(rows, pandas.Index(instance.agents, name="agent"), columns, object)


def to_sympy(lottery: Chances) -> Any:
    sympy = _optional("sympy")

    def matrix(rows: list[Any]) -> Any:
        return sympy.Matrix([[sympy.Rational(*p.as_integer_ratio()) for p in row] for row in rows])

    if isinstance(lottery.instance, Partitions):
        return [matrix(block) for block in lottery.matrix]
    return matrix(lottery.matrix)


def _optional(package: str) -> Any:
    try:
        return import_module(package)
    except ModuleNotFoundError as error:
        if error.name != package:
            raise
        message = f"to_{package}() needs {package}, which is not installed: pip install {package}"
        raise ModuleNotFoundError(message, name=package) from None
