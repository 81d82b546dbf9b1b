"""From the balance sheets of the base and of each shock to own funds, the SCR and the MCR."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from adosse.analyses.valuation.balance import Balance
from adosse.analyses.valuation.basis import Basis
from adosse.analyses.valuation.facts import Facts
from adosse.solvency import own_funds
from adosse.solvency.aggregation import GROSS, NET, Capital, Charge, aggregate, retain
from adosse.solvency.counterparty import counterparty_charge
from adosse.solvency.requirements import minimum_capital, operational_charge
from adosse.solvency.risk_margin import cost_of_capital, future_requirements
from adosse.solvency.terms import SolvencyTerms


def _summed(parts: list[dict[str, Charge]]) -> dict[str, Charge]:
    return {name: np.sum([part[name] for part in parts], axis=0) for name in parts[0]}


def _shares(weights: list[float]) -> list[float]:
    positive = np.maximum(weights, 0.0)
    return [
        float(share)
        for share in (positive / positive.sum() if positive.any() else positive + 1 / len(weights))
    ]


@dataclass(frozen=True, eq=False)
class Assessment:
    """Lists are by fund, but for those of `formulas`, which are by pool. With no SCR, nothing is shocked."""

    basis: Basis
    terms: SolvencyTerms
    facts: Facts
    base: list[Balance]
    shocked: dict[str, list[Balance]]
    formulas: dict[str, list[float]]
    has_scr: bool

    def has(self, module: str) -> bool:
        return self.has_scr and module not in self.terms.leave_out

    @cached_property
    def entity(self) -> Balance:
        return Balance.total(self.base)

    def _losses(self, place: int, pool: list[int]) -> dict[str, Charge]:
        before = Balance.total([self.base[number] for number in pool])
        losses = {risk: np.zeros(2) for risk in ("currency", "disability") if self.has(risk)}
        for shock, balances in self.shocked.items():
            after = Balance.total([balances[number] for number in pool])
            taken = before.discretionary_benefits - after.discretionary_benefits
            gross = (
                self.formulas[shock][place]
                if shock in self.formulas
                else before.net_assets - after.net_assets + taken
            )
            losses[shock] = np.array([gross, gross - taken])
        return losses

    @cached_property
    def _pool_losses(self) -> list[dict[str, Charge]]:
        return [self._losses(place, pool) for place, pool in enumerate(self.basis.pools)]

    @cached_property
    def retained(self) -> dict[str, str]:
        """Every pool takes the shocks that hurt the undertaking most (art. 217)."""
        return retain(_summed(self._pool_losses))

    @cached_property
    def _capitals(self) -> list[Capital]:
        return [
            aggregate(
                losses,
                self.retained,
                sum(self.base[number].discretionary_benefits for number in pool),
                self.basis.regime,
            )
            for losses, pool in zip(self._pool_losses, self.basis.pools, strict=True)
        ]

    @cached_property
    def charges(self) -> dict[str, Charge]:
        return _summed([capital.charges for capital in self._capitals])

    def _operational(self, basic: float) -> float:
        if not self.has("operational"):
            return 0.0
        provisions, rules = self.entity.best_estimate - self.entity.unit_linked, self.basis.regime.operational
        return operational_charge(
            basic, provisions, self.terms.earned_premiums, self.facts.unit_expenses, rules
        )

    @cached_property
    def risk_margin(self) -> float:
        if not self.has("risk_margin"):
            return 0.0
        regime, charges = self.basis.regime, dict(self.charges)
        if self.has("counterparty"):  # whoever takes the liabilities over chooses their own banks
            parties = [
                party
                for each in self.basis.funds
                for party in each.counterparties
                if party.exposure != "cash_at_bank"
            ]
            charges["counterparty"] = np.full(2, counterparty_charge(parties, regime.counterparty))
        benefits = self.entity.discretionary_benefits
        requirements = future_requirements(charges, self._operational, benefits, self.facts.run_off, regime)
        return cost_of_capital(requirements, self.basis.curves.basic, regime.risk_margin)

    @cached_property
    def surplus_funds(self) -> list[float]:
        pairs = zip(self.facts.surplus_funds, self.base, strict=True)
        return [min(surplus, max(balance.discretionary_benefits, 0.0)) for surplus, balance in pairs]

    @cached_property
    def _net_assets(self) -> float:
        """Before deferred tax and surplus funds, and after subordinated debt."""
        return (
            self.entity.net_assets
            + sum(self.facts.other_assets)
            - self.risk_margin
            - sum(self.terms.subordinated)
        )

    @cached_property
    def deferred_tax(self) -> float:
        if not self.has("deferred_tax"):
            return 0.0
        facts = self.facts
        return own_funds.deferred_tax(
            facts.tax_rate, self._net_assets, facts.statutory_net_assets, self.terms.justified_tax_asset
        )

    @cached_property
    def requirement(self) -> dict[str, float]:
        basic, absorbed = self.charges["basic"], sum(capital.absorbed for capital in self._capitals)
        operational = self._operational(basic[GROSS])
        loss, by_tax = basic[GROSS] - absorbed + operational, 0.0
        by_tax_of = partial(own_funds.absorbed_by_tax, self.facts.tax_rate, loss, self.deferred_tax)
        if self.has("deferred_tax"):
            by_tax = by_tax_of(self.terms.future_profits)
        figures = {
            "basic": basic[GROSS],
            "basic_net": basic[NET],
            "absorbed_by_provisions": absorbed,
            "total": loss - by_tax,
        }
        figures |= {"operational": operational} if self.has("operational") else {}
        return figures | (
            {"absorbed_by_tax": by_tax, "absorbed_by_tax_reversal": by_tax_of(0.0)}
            if self.has("deferred_tax")
            else {}
        )

    @cached_property
    def notional_requirements(self) -> dict[int, float]:
        """Of the ring-fenced funds, by number. Each has its share of operational risk and of tax."""
        if not self.has_scr:
            return {}
        own = [float(capital.charges["basic"][GROSS]) - capital.absorbed for capital in self._capitals]
        pools = zip(self.basis.pools, _shares(own), strict=True)
        return {
            pool[0]: share * self.requirement["total"]
            for pool, share in pools
            if self.basis.funds[pool[0]].ring_fenced
        }

    @cached_property
    def restriction(self) -> float:
        """The own funds of ring-fenced funds above their needs, dividends to come apart (art. 80 and 81)."""
        facts, total = self.facts, 0.0
        shares = _shares([balance.best_estimate for balance in self.base])
        for number, needed in self.notional_requirements.items():
            held = self.base[number].net_assets + facts.other_assets[number] + self.surplus_funds[number]
            held -= shares[number] * (self.risk_margin + self.deferred_tax)
            total += max(held - facts.transfers[number] - needed, 0.0)
        return total

    def _balance_sheet(self) -> dict[str, float]:
        entity, surplus = self.entity, sum(self.surplus_funds)
        excess = self._net_assets + surplus - self.deferred_tax
        figures = {
            "best_estimate": entity.best_estimate,
            "discretionary_benefits": entity.discretionary_benefits,
            "best_estimate_unit_linked": entity.unit_linked,
            "surplus_funds": surplus,
            "technical_provisions": entity.best_estimate - surplus + self.risk_margin,
            "excess_of_assets": excess,
            "own_funds": excess
            + sum(self.terms.subordinated)
            - self.terms.foreseeable_dividends
            - self.restriction,
            "leakage": entity.leakage / entity.assets,
        }
        for number, balance in enumerate(self.base):
            figures[f"best_estimate.{number}"] = balance.best_estimate
        return figures | {
            name: getattr(self, name) for name in ("risk_margin", "deferred_tax") if self.has(name)
        }

    def _cover(self, total: float) -> dict[str, float]:
        """`total` is basic own funds."""
        debt, regime, scr = self.terms.subordinated, self.basis.regime, self.requirement["total"]
        tax_asset = max(-self.deferred_tax, 0.0)
        tiers = {
            "available": own_funds.Tiers(
                total - sum(debt) - tax_asset, debt.restricted_tier_1, debt.tier_2, debt.tier_3 + tax_asset
            )
        }
        tiers["scr"] = own_funds.eligible_for_scr(tiers["available"], scr, regime.tiers)
        figures = {
            "eligible_own_funds": sum(tiers["scr"]),
            "ratio": sum(tiers["scr"]) / scr if scr > 0 else np.nan,
        }
        if self.has("mcr"):
            entity, surplus = self.entity, sum(self.surplus_funds)
            reinsured = sum(managed.other_assets("reinsurance") for managed in self.basis.funds)
            guaranteed = entity.best_estimate - entity.unit_linked - entity.discretionary_benefits - reinsured
            bases = {
                "guaranteed": guaranteed,
                "discretionary": entity.discretionary_benefits - surplus,
                "units": entity.unit_linked,
                "at_risk": self.facts.capital_at_risk,
            }
            minimum = minimum_capital(**bases, scr=scr, rules=regime.mcr)
            tiers["mcr"] = own_funds.eligible_for_mcr(tiers["available"], minimum.total, regime.tiers)
            figures |= {f"mcr.{name}": max(value, 0.0) for name, value in bases.items()}
            figures |= {f"mcr.{name}": value for name, value in minimum._asdict().items()}
            figures |= {
                "mcr": minimum.total,
                "mcr_ratio": sum(tiers["mcr"]) / minimum.total if minimum.total else np.nan,
            }
        return figures | {
            f"{use}.{tier}": amount for use, each in tiers.items() for tier, amount in each._asdict().items()
        }

    def figures(self) -> dict[str, float]:
        """By flat names, such as `own_funds` or `equity.net`. What is not computed is absent."""
        figures = self._balance_sheet()
        if not self.has_scr:
            return figures
        figures |= self.requirement | self._cover(figures["own_funds"]) | {"ring_fencing": self.restriction}
        figures |= {f"notional_scr.{number}": needed for number, needed in self.notional_requirements.items()}
        shares = _summed([capital.contributions for capital in self._capitals])
        charges = self.charges | {f"{risk}.share": share for risk, share in shares.items()}
        if self.has("operational"):
            charges["operational"] = np.full(2, figures["operational"])
        return figures | {
            f"{name}.{side}": float(charge[at])
            for name, charge in charges.items()
            for side, at in (("gross", GROSS), ("net", NET))
        }
