"""The lines of the ledger, each with one amount per scenario."""

from adosse.arrays import Floats


class Lines:
    """Named rows of one array, so that a year can be cleared and summed in one go."""

    # Cash flows at the start of the year.
    premiums: Floats
    immediate_surrenders: Floats  # those of a mass lapse
    investment_expenses: Floats
    # Cash flows at its end.
    deaths: Floats
    surrenders: Floats  # net of penalties
    social_levies: Floats
    expenses: Floats
    tax: Floats
    guaranteed_benefits: Floats  # the deaths, surrenders and levies of the guaranteed reserve
    # Other movements of the year.
    cash_interest: Floats
    bond_income: Floats  # coupons and amortisation
    realised_gains: Floats  # outside the capitalisation reserve
    provision_charge: Floats  # impairment and liquidity provision
    financial_income: Floats  # the first three of these, less provisions and investment expenses
    acquisition_loadings: Floats
    management_loadings: Floats
    penalties: Floats
    net_interest: Floats  # credited to policies, after the management loading
    profit_sharing_released: Floats
    profit_sharing_added: Floats
    capitalisation_move: Floats  # bond gains less losses taken by the reserve, before tax
    notional_tax: Floats  # the tax on that move, which the reserve bears in place of the result
    result: Floats  # after tax
    # Balances, which carry over from year to year.
    bonds_book: Floats
    bonds_market: Floats
    holdings_book: Floats  # net of impairment
    holdings_market: Floats
    cash: Floats
    reserves: Floats
    profit_sharing_reserve: Floats
    liquidity_provision: Floats
    capitalisation_reserve: Floats
    own_funds: Floats
    policies: Floats

    def __init__(self, rows: Floats) -> None:
        """`rows` has shape [line, ...], in the order of `NAMES`."""
        for name, row in zip(NAMES, rows, strict=True):
            setattr(self, name, row)


NAMES = tuple(Lines.__annotations__)
AT_OPENING = NAMES.index("deaths")  # the lines before this one are paid at the start of the year
MOVEMENTS = NAMES.index("bonds_book")  # the lines before this one start each year at zero
