"""What every report says of the mechanics behind its answer."""

from collections.abc import Iterator

from cracklife.analyses.model_summary import ModelSummary

_MINIMUM = {
    "clipped": 'A retarded cycle\'s Kmin stops at zero, and a cycle keeps its own compression (minimum = "clipped").',
    "free": 'A retarded cycle\'s Kmin may drop below zero, as in easigrow (minimum = "free").',
}


def mechanics_of(model: ModelSummary) -> Iterator[str]:
    """Paragraphs for a report's method."""
    retardation = f", with {model.retardation} retardation" if model.retardation else ""
    sentences = [f"Linear-elastic growth by the {model.law} law in the {model.geometry} geometry{retardation}."]
    if model.part_through:
        sentences.append("Depth and length grow independently, each by the K at its own tip.")
    if model.retarded_minimum is not None:
        sentences.append(_MINIMUM[model.retarded_minimum])
    yield " ".join(sentences)
    if (block := model.condensed) is not None:
        yield (
            f"The block of {block.cycles:,.0f} cycles was condensed to {block.rows:,} weighted cycles that give the "
            f"same growth. This changes a life by about ±{100 * block.error:.2g}%. With loading.skip_blocks = false, "
            "every cycle is applied."
        )
