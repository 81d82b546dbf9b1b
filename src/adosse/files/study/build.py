"""The engine's objects, from a study's validated keys and its tables."""

from dataclasses import dataclass

import numpy as np

from adosse.accounts.rules import AccountingRules
from adosse.analyses.study import SolvencyBasis
from adosse.assets.inventory import Assets, InvestmentPolicy
from adosse.errors import InputError, Problem, Problems
from adosse.files.study import schema
from adosse.files.study.assets import build_bonds, build_holdings
from adosse.files.study.inputs import Inputs
from adosse.files.study.layers import Layers
from adosse.files.study.liabilities import build_model_points, death_rates, structural_lapses
from adosse.liabilities.contracts import CreditingPolicy, Expenses, LapseStress, Liabilities
from adosse.liabilities.lapses import DynamicLapses, ExpectedRate, Lapses, StructuralLapses
from adosse.models.economy import Economy
from adosse.models.g2pp import G2pp
from adosse.models.term_volatility import TermVolatility
from adosse.projection.fund import Policy
from adosse.scenarios.sampling import Sampling
from adosse.solvency.regime import load_regime, regime_in_force


@dataclass(frozen=True)
class Builder:
    """Each method refuses what is wrong between keys that are each valid alone.

    `assets` and `liabilities` give None where a file that they need could not be read.
    """

    settings: schema.StudyFile
    inputs: Inputs
    layers: Layers

    def _problem(self, key: str, message: str, remedy: str) -> Problem:
        value = self.layers.get(key)
        shown = None if value is None or isinstance(value, dict) else str(value)
        return Problem(message, remedy, self.layers.origin(key), key=key, value=shown)

    def sampling(self) -> Sampling:
        given = self.settings.scenarios
        try:
            return Sampling(given.count, given.seed, given.sampling)
        except ValueError as error:
            raise InputError(self._problem("scenarios.count", str(error), "Add one.")) from None

    def economy(self) -> Economy:
        settings = self.settings
        rates, equity = (
            G2pp(**settings.scenarios.rates.model_dump(exclude={"model"})),
            settings.scenarios.indices.equity,
        )
        if equity is None:
            if (
                self.inputs.holdings
                or settings.policy.allocation.equity
                or settings.lapses.expected_rate.equity
            ):
                message = "the holdings, the allocation or the expected rate need an equity index"
                raise InputError(self._problem("scenarios.indices.equity", message, "Add this section."))
            return Economy(rates, {}, np.array([[1, rates.rho], [rates.rho, 1]]))
        index, c = (
            TermVolatility(equity.initial_volatility, equity.long_volatility, equity.speed),
            equity.rate_correlation,
        )
        try:
            return Economy(
                rates, {"equity": index}, np.array([[1, rates.rho, c], [rates.rho, 1, c], [c, c, 1]])
            )
        except ValueError as error:
            limit = np.floor(1e4 * np.sqrt((1 + rates.rho) / 2)) / 1e4
            remedy = f"With rho = {rates.rho:g}, it must be within ±{limit:g}."
            raise InputError(
                self._problem("scenarios.indices.equity.rate_correlation", str(error), remedy)
            ) from None

    def assets(self) -> Assets | None:
        inputs, given = self.inputs, self.settings.assets
        if (
            inputs.curve is None
            or (given.bonds and not inputs.bonds)
            or (given.holdings and not inputs.holdings)
        ):
            return None
        curve = inputs.curve.curves.valuation
        assets, problems = (
            Assets(build_bonds(inputs.bonds, curve), build_holdings(inputs.holdings), given.cash),
            Problems(),
        )
        if assets.market_value(curve) <= 0:
            problems.append(
                self._problem("assets", "the assets are worth nothing", "Name bonds, holdings or cash.")
            )
        if assets.holdings.impairment.any() and not self.settings.accounting.impairment:
            problems.append(
                self._problem("accounting.impairment", "some holdings are impaired", "Set it to true.")
            )
        problems.raise_any()
        return assets

    def liabilities(self) -> Liabilities | None:
        settings, inputs, given = self.settings, self.inputs, self.settings.liabilities
        if given.liquidity_provision and not settings.accounting.liquidity_provision:
            message = "the fund opens with a liquidity provision"
            raise InputError(self._problem("accounting.liquidity_provision", message, "Set it to true."))
        lapses = self._lapses()
        if inputs.model_points is None or inputs.mortality is None or lapses is None:
            return None
        rates = death_rates(inputs.model_points, inputs.mortality, settings.valuation_date, settings.horizon)
        return Liabilities(
            points=build_model_points(inputs.model_points, settings.contract, rates),
            lapses=lapses,
            lapse_stress=LapseStress.none(len(inputs.model_points)),
            expenses=Expenses(**dict(settings.expenses)),
            profit_sharing_reserve=np.array(given.profit_sharing_reserve),
            capitalisation_reserve=given.capitalisation_reserve,
            liquidity_provision=given.liquidity_provision,
        )

    def _lapses(self) -> Lapses | None:
        given = self.settings.lapses
        if isinstance(given.structural, dict):
            structural = StructuralLapses(
                np.array(list(given.structural)), np.array(list(given.structural.values()))
            )
        elif self.inputs.lapses is None:
            return None
        else:
            structural = structural_lapses(self.inputs.lapses)
        return Lapses(
            structural, DynamicLapses(**dict(given.dynamic)), ExpectedRate(**dict(given.expected_rate))
        )

    def rules(self) -> AccountingRules:
        return AccountingRules(**dict(self.settings.accounting))

    def policy(self) -> Policy:
        given = self.settings.policy
        weights = {"equity": given.allocation.equity}
        return Policy(
            InvestmentPolicy(
                given.allocation.bonds, weights, given.reinvestment_maturity, given.gain_harvest
            ),
            CreditingPolicy(given.target_spread, given.reserve_release.min, given.reserve_release.max),
        )

    def basis(self) -> SolvencyBasis:
        given = self.settings.solvency
        try:
            regime = (
                load_regime(given.regime) if given.regime else regime_in_force(self.settings.valuation_date)
            )
        except InputError as error:
            (fault,) = error.problems
            raise InputError(self._problem("solvency.regime", fault.message, fault.remedy)) from None
        adjustment, limit = given.symmetric_adjustment or 0.0, regime.equity.symmetric_adjustment_limit
        if abs(adjustment) > limit:
            message = f"regime {regime.name} keeps this within ±{limit:g}"
            raise InputError(self._problem("solvency.symmetric_adjustment", message, "Take EIOPA's figure."))
        return SolvencyBasis(
            regime, adjustment, frozenset(given.leave_out), self.settings.value.add_adverse_leakage
        )
