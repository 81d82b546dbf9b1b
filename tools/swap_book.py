"""Write the tables of the example `swap-book` again: python -m tools.swap_book src/adosse/examples/swap-book.

All of them are synthetic.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from tools import insurer

TODAY = pd.Timestamp("2025-12-31")
_SPREADS = {"Bank A": 45, "Bank B": 70, "Utility C": 110, "Borough D": 160, "Ourselves": 60}  # at five years
_TENORS = {1: 0.55, 3: 0.8, 5: 1.0, 7: 1.15, 10: 1.3}


def volatilities() -> pd.DataFrame:
    """Normal, in basis points, with a hump near five years."""
    expiry = np.array([1, 2, 3, 4, 5, 7, 10, 15, 20])
    hump = 1 - 0.3 * np.exp(-expiry / 2.5)
    columns = {
        f"{tenor}Y": np.round(
            78 * (1 - (1 - hump) * np.exp(-tenor / 6)) * np.exp(-0.011 * expiry - 0.007 * tenor), 1
        )
        for tenor in (1, 2, 3, 5, 7, 10, 15, 20)
    }
    return pd.DataFrame({"expiry": [f"{years}Y" for years in expiry]} | columns)


def counterparties(spreads: dict[str, int]) -> pd.DataFrame:
    rows = [
        (name, 0.4, tenor, f"{round(spread * slope)} bp")
        for name, spread in spreads.items()
        for tenor, slope in _TENORS.items()
    ]
    return pd.DataFrame(rows, columns=["name", "recovery", "tenor", "cds_spread"])


def trades(kinds: list[str], sets: list[tuple[str, str]], longest: int, seed: int) -> pd.DataFrame:
    """`sets` are pairs of a counterparty and a netting set. Half of the swaps and strips are seasoned."""
    rng, rows = np.random.default_rng(seed), []
    for number, kind in enumerate(kinds, start=1):
        party, agreement = sets[rng.integers(len(sets))]
        months = {"swaption": rng.integers(6, 85), "fra": rng.integers(2, 13)}.get(kind, rng.integers(-36, 7))
        start = TODAY + pd.DateOffset(months=months, days=-int(rng.integers(3, 27)))
        tenor = rng.integers(4, {"swap": longest, "swaption": min(longest, 20)}.get(kind, 15) + 1)
        end = start + pd.DateOffset(months=6 if kind == "fra" else 12 * int(tenor))
        stripped, option = kind in ("cap", "floor"), kind in ("cap", "floor", "swaption")
        rows.append(
            {
                "id": f"T{number:03}",
                "counterparty": party,
                "netting_set": agreement,
                "type": kind,
                "side": "" if stripped else rng.choice(["payer", "receiver"]),
                "position": rng.choice(["bought", "sold"], p=[0.75, 0.25]) if option else "",
                "notional": 1e6 * rng.choice([5, 10, 20, 25, 50]),
                "start": start.date(),
                "end": end.date(),
                "rate": round(rng.normal(0.028 + 0.004 * ((kind == "cap") - (kind == "floor")), 0.003), 4),
                "last_fixing": round(rng.uniform(0.020, 0.022), 5) if start < TODAY else None,
                "settlement": rng.choice(["cash", "physical"]) if kind == "swaption" else "",
            }
        )
    return pd.DataFrame(rows)


def tables() -> dict[str, pd.DataFrame]:
    sets = [("Bank A", "A with collateral"), ("Bank B", "B swaps"), ("Bank B", "B options")]
    sets += [("Utility C", "C master"), ("Utility C", ""), ("Borough D", "")]
    agreements = pd.DataFrame([pair[::-1] for pair in sets if pair[1]], columns=["name", "counterparty"])
    agreements.loc[0, ["threshold", "margin_period"]] = 1e6, 14
    kinds = ["swap"] * 16 + ["fra", "cap", "floor"] * 2 + ["swaption"] * 4
    book = trades(kinds, sets, 20, seed=2025)
    book.loc[book["netting_set"].str.startswith("B ") & (book["type"] == "swap"), "netting_set"] = "B swaps"
    book.loc[book["netting_set"].str.startswith("B ") & (book["type"] != "swap"), "netting_set"] = "B options"
    return {
        "swaps": insurer.tables()["swaps"],
        "swaption_vols": volatilities(),
        "counterparties": counterparties(_SPREADS),
        "netting_sets": agreements,
        "trades": book,
    }


if __name__ == "__main__":
    insurer.write(tables(), Path(sys.argv[1]))
