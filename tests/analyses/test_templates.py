"""The templates add up, and agree with each other and with the summary."""

from types import SimpleNamespace

import pytest

import adosse

ADVERSE = {
    "scenarios.count": 32,
    "value.add_adverse_leakage": True,
    "solvency.deferred_tax": {"justified_asset": 2e6, "future_profits": 5e6},
    "solvency.subordinated": {"restricted_tier_1": 12e6, "tier_2": 1e6, "tier_3": 1e6},
    "liabilities.liquidity_provision": 1e6,
    "accounting.liquidity_provision": True,
    "expenses.per_policy": 70,
}


@pytest.fixture(scope="module", params=["first regime", "second regime", "tax asset"])
def found(request, both_regimes, euro_fund):
    result = (
        both_regimes
        if "regime" in request.param
        else adosse.value(adosse.load(euro_fund.provenance.file, ADVERSE))
    )
    prefix = "also_" * (request.param == "second regime")
    summary = result.summary["also"] if prefix else result.summary

    def cells(template, column):
        """A function from rows, between spaces, to their sum."""
        values = result.tables[prefix + template].set_index("row")[column].fillna(0)
        return lambda rows: values[rows.split()].sum()

    return SimpleNamespace(
        cells=cells, sheet=summary["balance_sheet"], scr=summary["scr"], whole=result.summary
    )


def same(*amounts):
    return max(amounts) - min(amounts) < 1e-3


def test_the_balance_sheet(found):
    cell, sheet = found.cells("S.02.01", "C0010"), found.sheet
    assert same(
        cell("R0500"), cell("R0040 R0080 R0110 R0120 R0140 R0150 R0180 R0210 R0220 R0270 R0360 R0410")
    )
    assert same(cell("R0500") - cell("R0040"), sheet["assets"])
    assert same(cell("R0670 R0680 R0710 R0720"), cell("R0600 R0690"), sheet["technical_provisions"])
    assert same(cell("R0780") - cell("R0040"), sheet["deferred_tax"])
    assert same(cell("R1000"), cell("R0500") - cell("R0600 R0690 R0780 R0850"), sheet["excess_of_assets"])


def test_the_statutory_column_is_the_base_of_the_deferred_tax(found):
    economic, statutory = found.cells("S.02.01", "C0010"), found.cells("S.02.01", "C0020")
    before_tax = economic("R1000 R0780") - economic("R0040") - found.sheet["surplus_funds"]
    rate = 0.25825 if found.sheet["units"] else 0.25
    assert same(max(rate * (before_tax - statutory("R1000")), -2e6), found.sheet["deferred_tax"])


def test_technical_provisions(found):
    total, euros, balance = (
        found.cells("S.12.01", "C0150"),
        found.cells("S.12.01", "C0020"),
        found.cells("S.02.01", "C0010"),
    )
    assert same(
        total("R0030"),
        total("R0230 R0260") - total("R0270"),
        found.sheet["best_estimate"] - found.sheet["surplus_funds"],
    )
    assert same(euros("R0030"), euros("R0240 R0250 R0260") - euros("R0270"), balance("R0670"))
    assert same(total("R0200"), total("R0030 R0100"), balance("R0600 R0690"))
    assert same(found.cells("S.12.01", "C0040")("R0030"), balance("R0710"))


def test_own_funds(found):
    total, detail = found.cells("S.23.01", "C0010"), found.cells("S.23.01", "C0060")
    assert same(total("R0290"), total("R0010 R0070 R0130 R0140 R0160"), found.sheet["own_funds"])
    assert same(detail("R0760"), detail("R0700") - detail("R0720 R0730 R0740"), total("R0130"))
    assert same(detail("R0700"), found.cells("S.02.01", "C0010")("R1000"))
    assert same(found.cells("S.23.01", "C0020")("R0290"), total("R0010 R0070 R0130"))
    assert total("R0620") == pytest.approx(total("R0540") / total("R0580")) == found.scr["ratio"]
    assert total("R0640") == pytest.approx(total("R0550") / total("R0600")) == found.scr["mcr_ratio"]


@pytest.mark.parametrize(
    ("side", "basic", "module"), [("gross", "C0040", "C0080"), ("net", "C0030", "C0060")]
)
def test_the_modules(found, side, basic, module):
    top, market, life = (
        found.cells("S.25.01", basic),
        found.cells("S.26.01", module),
        found.cells("S.26.03", module),
    )
    assert same(
        top("R0100"),
        top("R0010 R0020 R0030 R0060"),
        sum(each[side] or 0 for each in found.scr["contributions"].values()),
    )
    assert same(
        top("R0010"),
        market("R0800"),
        market("R0100 R0200 R0300 R0400 R0500 R0600 R0700"),
        found.scr["modules"]["market"][side],
    )
    assert same(top("R0030"), life("R0900"), life("R0100 R0200 R0300 R0400 R0500 R0600 R0700 R0800"))


def test_a_shocks_charge_is_the_fall_in_net_assets(found):
    cell = {column: found.cells("S.26.01", f"C00{column}0")("R0210") for column in range(2, 9)}
    assert same(cell[6], cell[2] - cell[3] - cell[4] + cell[5])
    assert same(cell[8], cell[2] - cell[3] - cell[4] + cell[7])


def test_the_scr(found):
    steps, tax = found.cells("S.25.01", "C0100"), found.cells("S.25.01", "C0130")
    assert same(
        steps("R0220"),
        found.cells("S.25.01", "C0040")("R0100") + steps("R0130 R0140 R0150"),
        found.scr["total"],
    )
    assert same(steps("R0150"), tax("R0640"), tax("R0650 R0660"))


def test_the_mcr(found):
    base, steps = found.cells("S.28.01", "C0050"), found.cells("S.28.01", "C0070")
    linear = (
        0.037 * base("R0210")
        - 0.052 * base("R0220")
        + 0.007 * base("R0230")
        + 0.0007 * found.cells("S.28.01", "C0060")("R0250")
    )
    assert same(linear, steps("R0300"))
    assert same(base("R0210 R0220 R0230"), found.cells("S.12.01", "C0150")("R0090"))
    assert same(steps("R0400"), max(min(max(linear, steps("R0330")), steps("R0320")), 4e6), found.scr["mcr"])
