"""Labels and number formats, shared by the console and the report."""

from dataclasses import dataclass

_LABELS = {
    "interest_up": "Rates up",
    "interest_down": "Rates down",
    "lapse_mass": "Mass lapse",
    "counterparty": "Counterparty default",
    "mcr": "MCR",
    "tier_1": "Unrestricted tier 1",
    "profit_sharing_reserve": "Profit-sharing reserve",
    "balance_sheet_closes": "The balance sheet closes",
    "leakage_deterministic": "No leakage in the deterministic scenario",
    "leakage": "Leakage is within its sampling error",
}
NOT_COMPUTED = "not computed"


def label(name: str) -> str:
    if name.startswith("martingale_"):
        return f"Martingale test: {name.removeprefix('martingale_').replace('_', ' ')}"
    if name.startswith("currency_"):
        return name.removeprefix("currency_")
    return _LABELS.get(name, name.replace("_", " ").capitalize())


def listed(names: list[str]) -> str:
    return ", ".join(text if text.isupper() else text.lower() for text in map(label, names))


def percent(value: float | None, decimals: int = 0) -> str:
    return NOT_COMPUTED if value is None else f"{value:z,.{decimals}%}"


@dataclass(frozen=True)
class Money:
    """Amounts in the unit that suits the size of a fund."""

    scale: float
    unit: str

    @classmethod
    def suited_to(cls, assets: float) -> "Money":
        if assets >= 5e7:
            return cls(1e6, "millions")
        return cls(1e3, "thousands") if assets >= 5e4 else cls(1.0, "currency units")

    def __call__(self, amount: float | None) -> str:
        return NOT_COMPUTED if amount is None else f"{amount / self.scale:z,.2f}"

    def error(self, amount: float | None) -> str:
        return "" if amount is None else f"± {self(amount)}"
