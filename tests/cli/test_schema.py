import tomllib

import pytest
from running import PLATE, command

from cracklife.examples import example_cases

jsonschema = pytest.importorskip("jsonschema")


@pytest.fixture(scope="module")
def validator():
    schema = command("schema").json
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize("name", example_cases())
def test_the_schema_accepts_every_example(validator, name):
    validator.validate(tomllib.loads(example_cases()[name].read_text("utf-8")))


@pytest.mark.parametrize(
    "text",
    [
        PLATE.replace("final", "finall"),
        PLATE.replace('"100 MPa"', "100"),
        PLATE.replace('"growth"', '"grow"'),
        PLATE.replace('"paris"', '"walker"'),
        PLATE + '[sweep]\n"loading.R" = { from = 0, to = 0.5 }',
    ],
)
def test_the_schema_refuses_what_a_run_would(validator, text):
    assert validator.is_valid(tomllib.loads(PLATE))
    assert not validator.is_valid(tomllib.loads(text))
