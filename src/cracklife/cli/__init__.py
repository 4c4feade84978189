"""The command line."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cracklife.errors import InputError

app = typer.Typer(pretty_exceptions_enable=False)


@app.callback()
def root() -> None:
    """Probabilistic fatigue crack growth."""


@app.command()
def run(case: Path, as_json: Annotated[bool, typer.Option("--json")] = False) -> None:
    from cracklife import api
    from cracklife.report.plain import json_text

    sys.stdout.write(json_text(api.run(case).to_dict()))


def main() -> None:
    try:
        app()
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
