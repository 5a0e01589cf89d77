"""Write a file as a user would, and read it back."""

import io
import warnings
from pathlib import Path

import openpyxl

from exactfd.readers.read import read

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def saved(folder, content, name="table.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read_quietly(folder, content, name="table.csv", **options):
    """Read, and fail on any warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return read(saved(folder, content, name), **options)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()
