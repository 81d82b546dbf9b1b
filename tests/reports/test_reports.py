"""The report and the workbook show the result's figures, and users' text as text."""

import json
import zipfile
from html.parser import HTMLParser

import pytest
from python_calamine import CalamineWorkbook

import adosse

NAME = "</title><img src=x>&amp; {{ 7 * 7 }}"
FORMULA = "=1+1"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = adosse.init("euro-fund", tmp_path_factory.mktemp("fund")).parent
    points = folder / "model_points.csv"
    points.write_text(points.read_text().replace("MP1", FORMULA))
    result = adosse.value(adosse.load(folder, {"name": NAME, "scenarios.count": 64}))
    return result, adosse.save(result)


def test_the_report_shows_the_name_as_typed_and_needs_no_other_file(saved):
    page = Page(saved[1] / "report.html")
    assert NAME in page.texts
    assert not [tag for tag, attributes in page.tags if {"src", "href"} & set(attributes)]


def test_both_sides_of_the_balance_sheet_chart_are_the_assets(saved):
    result, run = saved
    chart = next(
        found["data-figure"] for _, found in Page(run / "report.html").tags if "data-figure" in found
    )
    for side in ("Assets", "Liabilities"):
        height = sum(bar["y"][0] for bar in json.loads(chart)["data"] if bar["x"] == [side])
        assert height * 1e6 == pytest.approx(result.summary["balance_sheet"]["assets"])


def test_the_workbook_holds_numbers_and_no_formula(saved):
    result, run = saved
    book = CalamineWorkbook.from_path(run / "results.xlsx")
    summary = {key: value for key, value, _ in book.get_sheet_by_name("summary").to_python()}
    assert summary["scr.ratio"] == pytest.approx(result.summary["scr"]["ratio"], rel=1e-14)
    assert summary["also"] == ""
    assert book.get_sheet_by_name("model_points").to_python()[1][0] == FORMULA
    with zipfile.ZipFile(run / "results.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist() if "worksheets" in name)


@pytest.mark.parametrize("analysis", [adosse.calibrate, adosse.scenarios])
def test_the_names_of_indices_and_variants_stay_text(example, analysis):
    keys = {
        "scenarios.count": 64,
        f"scenarios.indices.{NAME}": {"model": "black_scholes", "volatility": 0.1},
        f"calibration.variants.{NAME}.sample": "diagonal",
    }
    page = Page(adosse.save(analysis(adosse.load(example, keys))) / "report.html")
    assert NAME in page.texts
    assert not [tag for tag, attributes in page.tags if {"src", "href"} & set(attributes)]
    assert not any(
        "<img" in attributes.get("data-figure", "").replace("\\u003c", "<") for _, attributes in page.tags
    )
