"""Hands arrays to the library's readers as tables, so that they are checked as files are."""

from __future__ import annotations

import csv
import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._native import InputError
from ._result import File, array

#: A file, or columns by their titles, such as a dict or a pandas data frame.
Table: TypeAlias = File | Mapping[str, ArrayLike]


@contextmanager
def as_file(table: Table | None) -> Iterator[File | None]:
    """The path of a table. A single number fills its column, and columns with no times hold from time zero."""
    if table is None or isinstance(table, (str, os.PathLike)):
        yield table
        return
    columns = {
        str(title): np.atleast_1d(array(values)) for title, values in table.items()
    }
    lengths = {len(values) for values in columns.values()} - {1}
    if (
        not columns
        or len(lengths) > 1
        or any(values.ndim > 1 for values in columns.values())
    ):
        raise InputError(
            "the columns of a table differ in length; give each one number, or one for each row"
        )
    if not lengths and not any(title.lower().startswith("time") for title in columns):
        columns = {"time_s": array([0]), **columns}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(columns)
            writer.writerows(
                np.column_stack(np.broadcast_arrays(*columns.values())).tolist()
            )
        try:
            yield path
        except InputError as error:
            raise InputError(str(error).replace(str(path), "the table")) from None
