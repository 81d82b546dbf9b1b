"""Labels and number formats, shared by the console and the report."""

import math
from dataclasses import dataclass
from typing import Any

from adosse.reports.blocks import Own

_LABELS = {
    "interest_up": "Rates up",
    "interest_down": "Rates down",
    "lapse_mass": "Mass lapse",
    "counterparty": "Counterparty default",
    "mcr": "MCR",
    "tier_1": "Unrestricted tier 1",
    "profit_sharing_reserve": "Profit-sharing reserve",
    "ten_year_rate": "Ten-year rate",
    "mcr_ratio": "MCR ratio",
    "together_and_time": "Their joint effect, and time",
    "technical": "Technical result",
    "administrative": "Administrative result",
    "financial": "Financial result",
    "g2pp": "G2++",
    "hull_white": "Hull-White",
}
_TESTS = {
    "balance_sheet_closes": "The balance sheet closes",
    "leakage_deterministic": "No leakage in the deterministic scenario",
    "leakage": "Leakage is within its sampling error",
    "swaptions_match_model": "Swaptions have the model's own prices",
    "swaptions_match_market": "Swaptions are near the market's prices",
    "index_options_match_model": "Index options have the model's own prices",
    "index_options_match_market": "Index options are near the market's prices",
    "volatilities": "Volatilities are on target",
    "correlations": "Correlations are on target",
    "means": "Means are on target",
    "winner_confirmed": "On fresh draws, the winner is within the limits and no strategy beats it",
    "front_confirmed": "On fresh draws, the front matches every listed allocation within the appetite",
    "shares_add_up": "The trades' shares add up to the CVA",
    "trace_matches": "The trace gives its scenario's best estimate",
    "proxy_fits": "The proxy is near the full valuations",
    "tail_is_revalued": "The scenarios beyond the level are well within those that were revalued",
}
NOT_COMPUTED = "not computed"


def label(name: str) -> str:
    if name.startswith("currency_"):
        return Own(name.removeprefix("currency_"))
    return _LABELS.get(name, name.replace("_", " ").capitalize())


def check(name: str) -> str:
    """What a validation test says."""
    return _TESTS.get(name) or f"Martingale test: {name.removeprefix('martingale_').replace('_', ' ')}"


def variable(name: str) -> str:
    kind, _, own = name.partition("_")
    return {"rate": f"{own}-year rate", "index": f"Index {own}", "spread": f"{own} spread"}.get(
        kind, label(name)
    )


def failed(summary: dict[str, Any]) -> list[str]:
    return [check(test["name"]) for test in summary["tests"] if not test["passed"]]


def drawn(scenarios: dict[str, Any]) -> str:
    """A summary's section of that name, in words."""
    source = (
        "from a file" if scenarios["seed"] is None else f"{scenarios['sampling']}, seed {scenarios['seed']}"
    )
    return f"{scenarios['count']:,} scenarios ({source}{', moments matched' * scenarios['moment_matching']})"


def listed(names: list[str]) -> str:
    return ", ".join(text if text.isupper() else text.lower() for text in map(label, names))


def percent(value: float | None, decimals: int = 0) -> str:
    return NOT_COMPUTED if value is None else f"{value:z,.{decimals}%}"


def share(value: float | None, decimals: int = 2) -> str:
    """A cell that stays empty where there is no figure."""
    return "" if value is None or math.isnan(value) else percent(value, decimals)


def points(change: float | None, error: float | None) -> tuple[str, str]:
    """A change in a ratio, and its error."""
    return "" if change is None else f"{100 * change:+z.1f}", "" if error is None else f"± {100 * error:.1f}"


@dataclass(frozen=True)
class Money:
    """Amounts in the unit that suits the size of a fund."""

    scale: float
    unit: str

    @classmethod
    def suited_to(cls, assets: float) -> "Money":
        if assets >= 5e10:
            return cls(1e9, "billions")
        if assets >= 5e7:
            return cls(1e6, "millions")
        return cls(1e3, "thousands") if assets >= 5e4 else cls(1.0, "currency units")

    def __call__(self, amount: float | None) -> str:
        return NOT_COMPUTED if amount is None else f"{amount / self.scale:z,.2f}"

    def error(self, amount: float | None) -> str:
        return "" if amount is None else f"± {self(amount)}"

    def estimate(self, section: dict[str, Any], key: str) -> tuple[str, str]:
        """A figure of a summary, and its error."""
        return self(section[key]), self.error(section.get(f"{key}_error"))
