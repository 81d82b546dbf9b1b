"""The main lines of the quantitative reporting templates, with their row and column codes."""

import pandas as pd

from adosse.analyses.valuation.figures import Figures
from adosse.analyses.valuation.templates import capital, position


def templates(figures: Figures) -> dict[str, pd.DataFrame]:
    """A cell that a template does not have, or that was not computed, is NaN."""
    found = {"S.02.01": position.balance_sheet(figures), "S.12.01": position.provisions(figures)}
    if figures.assessment.has_scr:
        found |= {
            "S.23.01": position.own_funds(figures),
            "S.25.01": capital.requirement(figures),
            "S.26.01": capital.market(figures),
            "S.26.03": capital.life(figures),
        }
    return found | ({"S.28.01": capital.minimum(figures)} if figures.assessment.has("mcr") else {})
