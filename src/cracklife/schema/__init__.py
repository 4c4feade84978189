"""What the sections of a case are made of: checked fields, tables, and paths into a case."""

from cracklife.schema.fields import Distribution, Number, OneOf, Unit
from cracklife.schema.paths import RandomInput, random_inputs, sections, with_values
from cracklife.schema.section import Section
from cracklife.schema.tables import Column, ColumnMap, Table, TableSpec, Tabular

__all__ = [
    "Column",
    "ColumnMap",
    "Distribution",
    "Number",
    "OneOf",
    "RandomInput",
    "Section",
    "Table",
    "TableSpec",
    "Tabular",
    "Unit",
    "random_inputs",
    "sections",
    "with_values",
]
