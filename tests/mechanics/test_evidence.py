import pytest

from cracklife.validation import geometries, growth


@pytest.mark.parametrize("topic", [growth, geometries])
def test_the_evidence_holds(topic):
    assert [row.claim for row in topic.evidence() if not row.holds] == []


def test_part_through_cracks_against_finite_elements_and_the_handbook(public_data):
    ratios = [row.ours for row in geometries.evidence_from(public_data)]
    surface, corner, handbook = ratios[:2], ratios[2:4], ratios[4:]
    assert surface == pytest.approx([1, 1], abs=0.05)
    assert corner[0] > 0.95 and corner[1] < 1.13
    assert handbook[0] > 0.89 and handbook[1] < 1.27
