import ast
import runpy
from pathlib import Path

import pytest

import cracklife

DOCS = Path(__file__).parents[2] / "docs"


def test_every_section_of_a_case_is_public_under_its_own_name():
    sections = runpy.run_path(str(DOCS / "make_case_reference.py"))["reachable_sections"]()
    assert [section for section in sections if getattr(cracklife, section.__name__, None) is not section] == []


def test_type_checkers_see_the_names_that_are_imported_late():
    tree = ast.parse(Path(cracklife.__file__).read_text("utf-8"))
    for_checkers = next(node for node in tree.body if isinstance(node, ast.If))
    homes = {alias.name: line.module for line in for_checkers.body for alias in line.names}
    assert sorted(homes) == sorted(set(cracklife.__all__) - {"__version__"})
    for name, home in homes.items():
        assert getattr(cracklife, name) is getattr(__import__(home, fromlist=[name]), name)


def test_the_manual_lists_every_public_name():
    python, reference = ((DOCS / page).read_text("utf-8") for page in ("python.md", "case-reference.md"))
    assert [name for name in cracklife.__all__ if f"`{name}" not in python and f"### {name}\n" not in reference] == []


def test_a_misspelt_name_gets_the_nearest_one():
    with pytest.raises(AttributeError, match="'Lognormal'"):
        cracklife.LogNormal  # noqa: B018
