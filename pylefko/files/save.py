"""Writing a model or a result in the format that the file's ending names."""

import os
from pathlib import Path
from typing import Any

from pylefko._errors import InputError, warn
from pylefko.files.csv_writer import write_csv
from pylefko.files.r_files import FilePath, as_path, write_rdata, write_rds
from pylefko.files.result_tables import tables_of
from pylefko.files.workbook import write_workbook
from pylefko.objects.arguments import choice, described
from pylefko.objects.names import listed

_SEPARATORS = {".csv": ",", ".tsv": "\t"}


def save(obj: Any, path: FilePath, *, layout: str = "long") -> None:
    """Write a model or a result in the format that the ending of ``path`` names."""
    if isinstance(obj, str | os.PathLike) and not isinstance(path, str | os.PathLike):
        raise InputError("The object comes first, then the path: save(obj, path).")
    target = as_path(path)
    choice(layout, "layout", ["long", "square", "wide"])
    ending = target.suffix.lower()
    if ending == ".rds":
        write_rds(obj, target)
    elif ending in (".rdata", ".rda"):
        write_rdata(obj if type(obj) is dict else {"result": obj}, target)
    else:
        _save_tables(obj, target, ending)


def _save_tables(obj: Any, path: Path, ending: str) -> None:
    tables, others = tables_of(obj)
    if not tables:
        raise InputError(f"{described(obj)} has no table to write to {path}. Save it as .rds.")
    if ending == ".xlsx":
        write_workbook(tables, path)
    elif ending in _SEPARATORS and len(tables) == 1:
        write_csv(next(iter(tables.values())), path, _SEPARATORS[ending])
    else:
        raise InputError(f"Cannot write {listed(tables)} to {path}. Save as .xlsx or .rds.")
    if others:
        warn(f"{path} does not hold {listed(others)}.")
