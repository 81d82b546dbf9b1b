"""The tables of a valuation."""

from typing import Any

import numpy as np
import pandas as pd

from adosse.accounts.ledger import Value
from adosse.analyses.study import Study
from adosse.analyses.valuation import statements
from adosse.analyses.valuation.runs import Runs
from adosse.market.curve import PUBLISHED_MATURITIES
from adosse.projection.runner import Projection
from adosse.scenarios.martingale import MartingaleTest
from adosse.solvency.interest import shocked_curve


def _charges(scr: dict[str, Any]) -> pd.DataFrame:
    frame = pd.DataFrame.from_dict(scr["modules"] | scr["charges"], orient="index", dtype=np.float64)
    return frame.rename_axis("risk").reset_index()


def _model_points(study: Study, runs: Runs) -> pd.DataFrame:
    points = study.fund.liabilities.points
    columns = {"id": points.ids, "reserve": points.reserve, "best_estimate": runs.base.projection.line_values}
    return pd.DataFrame(columns | {f"hurt_by_{name}": lines for name, lines in runs.hurt.items()})


def _bonds(study: Study) -> pd.DataFrame:
    bonds = study.fund.assets.bonds
    return pd.DataFrame(
        {
            "id": pd.Series(bonds.ids, dtype="string"),
            "maturity": bonds.maturity,
            "book_value": bonds.book_value,
            "market_value": bonds.market_values(study.curves.valuation),
            "purchase_yield": bonds.purchase_yields(),
        }
    )


def _curves(study: Study) -> pd.DataFrame:
    curves, regime, maturities = study.curves, study.basis.regime, PUBLISHED_MATURITIES
    return pd.DataFrame(
        {
            "maturity": maturities,
            "basic": curves.basic.rate(maturities),
            "valuation": curves.valuation.rate(maturities),
            "shocked_up": shocked_curve(curves, regime, "up").rate(maturities),
            "shocked_down": shocked_curve(curves, regime, "down").rate(maturities),
        }
    )


def _martingales(tests: list[MartingaleTest]) -> pd.DataFrame:
    frames = (
        pd.DataFrame(
            {
                "test": test.name,
                "year": np.arange(1, len(test.mean) + 1),
                "mean": test.mean,
                "error": test.error,
                "band": test.band,
                "limit": test.limit,
            }
        )
        for test in tests
    )
    return pd.concat(frames, ignore_index=True)


def _scenarios(base: Projection) -> pd.DataFrame:
    values, sizes = base.scenario_values, base.values.sizes
    assert values is not None
    return pd.DataFrame(
        {
            "scenario": np.arange(1, sizes.sum() + 1),
            "batch": np.repeat(np.arange(1, len(sizes) + 1), sizes),
            "best_estimate": values[Value.BEST_ESTIMATE],
            "discretionary_benefits": values[Value.DISCRETIONARY],
            "tax": values[Value.TAX],
            "shareholders": values[Value.SHAREHOLDERS],
        }
    )


def tables(
    study: Study,
    runs: Runs,
    deterministic: Projection,
    scr: dict[str, Any],
    martingales: list[MartingaleTest],
) -> dict[str, pd.DataFrame]:
    base = runs.base.projection
    return {
        "charges": _charges(scr),
        "cash_flows": statements.cash_flows(base.mean, base.payouts),
        "deflated_cash_flows": statements.cash_flows(base.deflated, base.deflated_payouts),
        "deterministic_cash_flows": statements.cash_flows(deterministic.mean, deterministic.payouts),
        "income_statement": statements.income_statement(base.mean),
        "statutory_balance_sheet": statements.statutory_balance_sheet(base.mean),
        "model_points": _model_points(study, runs),
        "bonds": _bonds(study),
        "curves": _curves(study),
        "martingale_tests": _martingales(martingales),
        "scenarios": _scenarios(base),
    }
