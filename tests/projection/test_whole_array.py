"""The benchmark's yardstick computes the same model as the engine."""

import numpy as np

from adosse.assets.portfolio import terms_needed
from adosse.projection.year_loop import project_block
from adosse.scenarios.risk_neutral import RiskNeutralScenarios
from benchmarks.euro_fund import with_distinct_points
from benchmarks.whole_array import project_whole_array


def test_whole_array_numpy_gives_the_engines_values(tmp_path):
    study = with_distinct_points(tmp_path / "fund", 18)
    scenarios = RiskNeutralScenarios(study.curves.valuation, study.economy, study.horizon, study.sampling)
    terms = terms_needed(study.fund.assets, study.policy.investment, study.horizon)
    block = next(scenarios.blocks(range(1), 64, terms))
    values, _ = project_block(study.fund, block, study.policy)
    np.testing.assert_allclose(
        project_whole_array(study.fund, block, study.policy), values, atol=1e-3, rtol=0
    )
