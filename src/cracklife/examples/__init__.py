"""The packaged examples: a folder for each, with a commented case.toml and its data."""

from pathlib import Path

from cracklife.errors import InputError, suggest

CASE_FILE = "case.toml"
_FOLDER = Path(__file__).parent


def example_cases() -> dict[str, Path]:
    """The case file of each example, by name."""
    return {path.parent.name: path for path in sorted(_FOLDER.glob(f"*/{CASE_FILE}"))}


def summary_of(case: Path) -> str:
    """The comment on the first line."""
    return case.read_text("utf-8").partition("\n")[0].removeprefix("#").strip()


def example_files(name: str) -> dict[str, bytes]:
    cases = example_cases()
    if name not in cases:
        raise InputError(f"there is no example '{name}'; {suggest(name, cases)}")
    folder = cases[name].parent
    paths = (path for path in sorted(folder.rglob("*")) if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
