"""Write the tables of the example `insurer` again: python -m tools.insurer src/adosse/examples/insurer."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from tools import synthetic


def tables() -> dict[str, pd.DataFrame]:
    return {
        "swaps": pd.DataFrame(
            {"maturity": list(synthetic.SWAPS), "swap_rate": np.divide(list(synthetic.SWAPS.values()), 100)}
        ),
        "savings_points": synthetic.savings(1500, 5.6e9, seed=1, policies=70),
        "savings_annuities": synthetic.annuities(100, 6e6, seed=2, policies=15),
        "savings_bonds": synthetic.bonds(260, 4.5e9, seed=3),
        "savings_holdings": synthetic.holdings(1.15e9, seed=4),
        "pensions_annuities": synthetic.annuities(300, 32e6, seed=5, policies=20),
        "pensions_bonds": synthetic.bonds(60, 0.63e9, seed=6, longest=35),
        "pensions_holdings": synthetic.holdings(0.15e9, seed=7),
    }


def write(found: dict[str, pd.DataFrame], folder: Path) -> None:
    for name, table in found.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.12g", lineterminator="\n")


if __name__ == "__main__":
    write(tables(), Path(sys.argv[1]))
