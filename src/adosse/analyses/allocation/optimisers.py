"""A study's optimisers, each turned into a candidate."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from adosse.analyses.allocation import matching, mean_variance
from adosse.analyses.allocation.matching import Sensitivity
from adosse.analyses.allocation.mean_variance import Moments
from adosse.analyses.allocation.position import Position
from adosse.analyses.allocation.programmes import ConflictError
from adosse.analyses.allocation.terms import LIABILITIES, Candidate, GivenMoments, Optimiser
from adosse.arrays import Floats
from adosse.assets.inventory import BONDS, CASH, Purchase
from adosse.errors import InputError, Problem, Problems

_BLOCK = 4096
_NEGLIGIBLE = 1e-9


def _given(names: tuple[str, ...], given: GivenMoments) -> Moments:
    names = tuple(name for name in names if name in given.returns)
    every = (*names, LIABILITIES)
    correlation = np.eye(len(every))
    for first, others in given.correlations.items():
        for second, value in others.items():
            i, j = every.index(first), every.index(second)
            correlation[i, j] = correlation[j, i] = value
    if np.linalg.eigvalsh(correlation)[0] < -_NEGLIGIBLE:
        key = "allocate.moments.correlations"
        raise InputError(Problem("these correlations cannot all hold at once", "Check them.", key=key))
    means, volatilities = (
        np.array([each.get(name, 0.0) for name in every]) for each in (given.returns, given.volatilities)
    )
    return Moments(names, means, correlation * np.outer(volatilities, volatilities))


def _measured(position: Position, duration: int) -> Moments:
    """The mean of each year's moments. Bonds are a zero-coupon one of `duration`, rolled yearly."""
    owed, scenarios, classes = position.owed[1:], position.draws(), position.managed.fund.assets.classes
    terms, parts = max(len(owed), duration), []
    for block in scenarios.blocks(range(len(scenarios.batch_sizes)), _BLOCK, [terms] * scenarios.horizon):
        before, returns = block.curve.discount(np.arange(1, terms + 1))[:, None], []
        for year in block.years:
            after = np.vstack([np.ones(block.size), year.prices])
            growth = [year.growth[block.index_names.index(kind.index)] for kind in classes.values()]
            growth += [after[duration - 1] / before[duration - 1], 1 + year.short_rate]
            returns.append([*growth, owed @ after[: len(owed)] / (owed @ before[: len(owed)])])
            before = year.prices
        parts.append(np.array(returns) - 1)
    by_year = np.concatenate(parts, axis=-1)
    return Moments(
        position.names, by_year.mean(axis=(0, 2)), np.mean([np.cov(year) for year in by_year], axis=0)
    )


class Optimisers:
    def __init__(self, position: Position) -> None:
        self._position, self._bounds = position, position.terms.bounds
        self._policy = position.managed.policy.investment
        held = position.bonds.duration or sum(part.share * part.maturity for part in self._policy.purchases)
        self._duration = max(round(held), 2)

    @cached_property
    def moments(self) -> Moments:
        given = self._position.terms.moments
        return _given(self._position.names, given) if given else _measured(self._position, self._duration)

    def _mix(self, amounts: Floats) -> tuple[Purchase, ...]:
        """From the usual issuers."""
        shares = np.where(amounts > _NEGLIGIBLE * amounts.sum(), amounts, 0.0)
        return tuple(
            replace(part, maturity=term, share=part.share * share)
            for term, share in enumerate((shares / shares.sum()).tolist(), start=1)
            for part in self._policy.purchases
            if share
        )

    def _around(self, bonds: float) -> dict[str, float]:
        """The other classes share the rest as their targets do."""
        others = {name: weight for name, weight in self._policy.weights.items() if name != BONDS and weight}
        others = others or {CASH: 1.0}
        return {name: (1 - bonds) * weight / sum(others.values()) for name, weight in others.items()} | {
            BONDS: bonds
        }

    def _leibowitz(self, asked: Optimiser) -> tuple[dict[str, float], Floats, dict[str, float]]:
        position = self._position
        flows = matching.par_bonds(position.curve, asked.longest).T
        durations = np.array([Sensitivity.of_flows(each, position.curve).duration for each in flows])
        funding = position.assets / position.liabilities.value
        share, duration = mean_variance.leibowitz(
            self.moments, self._bounds, asked, funding, self._duration, float(durations.max())
        )
        nearest = np.arange(asked.longest) == np.abs(durations - duration).argmin()
        return {asked.risky: share, BONDS: 1 - share}, nearest.astype(np.float64), {"duration": duration}

    def _answer(self, asked: Optimiser) -> tuple[dict[str, float], Floats | None, dict[str, float]]:
        """The weights, the bonds to buy by maturity, and any figures that explain them."""
        position, curve = self._position, self._position.curve
        if asked.method == "leibowitz":
            return self._leibowitz(asked)
        if asked.method == "cash_flow_matching":
            most = self._bounds.get(BONDS, (0.0, 1.0))[1] if asked.bonds is None else asked.bonds
            budget = max(most, _NEGLIGIBLE) * position.assets
            amounts = matching.match_flows(
                position.owed, curve, asked.longest, budget, f"bonds at most {most:.1%}"
            )
            return (
                self._around(float(amounts.sum()) / position.assets),
                amounts,
                {"cost": float(amounts.sum())},
            )
        if asked.method == "immunisation":
            share = self._policy.weights.get(BONDS, 0.0) if asked.bonds is None else asked.bonds
            amount = max(share, _NEGLIGIBLE) * position.assets
            amounts = matching.immunise(position.liabilities, curve, asked.longest, amount, asked.convexity)
            return self._around(share), amounts, {"cost": amount}
        owed = position.liabilities.value / position.assets * (asked.method == "sharpe_tint")
        weights = mean_variance.efficient(self.moments, self._bounds, asked, owed)
        exposures = np.array([*weights.values(), -owed])
        return (
            weights,
            None,
            {"mean": float(exposures @ self.moments.means), "volatility": self.moments.volatility(exposures)},
        )

    def _solve(self, name: str, asked: Optimiser) -> tuple[Candidate, dict[str, Any]]:
        try:
            weights, amounts, figures = self._answer(asked)
        except ConflictError as error:
            raise InputError(Problem(str(error), "Ease one.", key=f"allocate.optimisers.{name}")) from None
        purchases = self._mix(amounts) if amounts is not None and amounts.any() else None
        maturities = {
            str(part.maturity): sum(each.share for each in purchases or () if each.maturity == part.maturity)
            for part in purchases or ()
        }
        found = {"name": name, "method": asked.method, "weights": weights, "maturities": maturities}
        return Candidate(name, "optimiser", weights, purchases), found | figures

    def solve(self) -> list[tuple[Candidate, dict[str, Any]]]:
        problems = Problems()
        found = problems.each(self._solve, self._position.terms.optimisers)
        problems.raise_any()
        return list(found)
