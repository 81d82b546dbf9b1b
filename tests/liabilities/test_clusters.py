"""Clustering, and the error that it reports."""

import pytest

import adosse
from benchmarks.euro_fund import with_distinct_points


def test_the_reported_bias_is_the_move_in_the_best_estimate(tmp_path):
    file = with_distinct_points(tmp_path / "fund", 120).provenance.file
    exact, coarse, fine = (
        adosse.value(
            adosse.load(file, {"scenarios.count": 256, "liabilities.clusters": count}), scr=False
        ).summary
        for count in (0, 2, 12)
    )
    assert [each["engine"]["groups"] for each in (exact, coarse, fine)] == [120, 2, 12]
    assert exact["engine"]["clustering_bias"] is None
    for clustered in (coarse, fine):
        move = clustered["balance_sheet"]["best_estimate"] - exact["balance_sheet"]["best_estimate"]
        assert clustered["engine"]["clustering_bias"] == pytest.approx(move, abs=1e-3)
    assert abs(fine["engine"]["clustering_bias"]) < abs(coarse["engine"]["clustering_bias"]) / 10
