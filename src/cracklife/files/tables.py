"""The table of a section, from its file or its inline data."""

import csv
import re
from pathlib import Path

import numpy as np

from cracklife.errors import Fault, InputError
from cracklife.schema import ColumnMap, Table, Tabular
from cracklife.units import parse_unit


def read_table(section: Tabular, folder: str | Path = ".") -> Table:
    spec = section.wanted()
    if section.data is not None:
        given = dict(section.data)
    elif section.file is not None:
        rows = [row for row in csv.reader((Path(folder) / section.file).read_text().splitlines()) if row]
        if len(rows[0]) == 1 and not rows[0][0][0].isalpha():
            rows.insert(0, [spec.columns[0].name])
        given = {cells[0]: list(cells[1:]) for cells in zip(*rows, strict=True)}
    else:
        raise InputError(Fault("file", "is missing; name the table's file, or give `data`"))
    found = {}
    for header, cells in given.items():
        name, _, unit = re.sub(r"[\])]$", "", header.replace("(", "[")).partition("[")
        found[name.strip()] = (unit, cells)
    columns, dimensions, others = {}, {}, {}
    for column in spec.columns:
        mapped = (section.columns or {}).get(column.name, ColumnMap())
        names = [name for name in (mapped.name, column.name, *column.aliases) if name in found]
        if not names:
            if column.required:
                raise InputError(Fault("", f"has no column '{column.name}'", section.file))
            continue
        unit, cells = found.pop(names[0])
        if column.kind == "number":
            size = parse_unit(unit or mapped.unit or column.unit or "")
            dimensions[column.name] = column.number.dimension_of(size.dimension)
            columns[column.name] = np.array(cells, float) * size
        elif column.kind == "flag":
            yes = (mapped.when.lower(),) if mapped.when else ("1", "yes", "true")
            columns[column.name] = np.array([str(cell).lower() in yes for cell in cells])
        else:
            columns[column.name] = np.array(cells, str)
    if spec.others:
        for name, (unit, cells) in found.items():
            size = parse_unit(unit or spec.others.unit or "")
            dimensions[spec.others.name] = spec.others.number.dimension_of(size.dimension)
            others[name] = np.array([np.nan if cell == "" else cell for cell in cells], float) * size
    return Table(columns, dimensions, others, section.file or "data")
