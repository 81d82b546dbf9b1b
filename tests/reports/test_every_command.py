"""Each command's run opens again, has a French report, and draws its charts in a browser."""

import json
import os
import re
import shutil
import subprocess

import pytest
from typer.testing import CliRunner

import adosse
from adosse.cli import app
from adosse.reports.html import write_report
from adosse.reports.language import French, catalogue
from tests.conftest import EXAMPLE
from tests.examples import QUICK, as_options

_QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
)


@pytest.fixture(scope="module", params=QUICK)
def run(request, tmp_path_factory):
    example, command, *options = request.param.split()
    studies, folder = [EXAMPLE.parent / example], tmp_path_factory.mktemp(command) / "run"
    studies += [EXAMPLE / "published.toml"] * (command == "explain")
    options += ["--out", folder, "--workers", 1, "--lang", "fr", *as_options(QUICK[request.param])]
    done = CliRunner().invoke(app, [command, *map(str, studies + options)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return folder


def test_the_saved_run_gives_the_same_report_and_all_of_it_is_french(run, tmp_path):
    result, french = adosse.open_run(run), French()
    write_report(result, tmp_path / "again.html", french)
    assert french.missed == set()
    assert (tmp_path / "again.html").read_bytes() == (run / "report.html").read_bytes()
    assert result.summary == json.loads((run / "summary.json").read_text())
    assert result._repr_html_().count("<table") > 1


def test_a_browser_draws_every_chart_with_no_error(run, tmp_path):
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if browser is None:
        pytest.skip("Chromium is not on the PATH")
    flags = [
        "--headless",
        *_QUIET.split(),
        "--disable-sync",
        f"--user-data-dir={tmp_path}",
        "--enable-logging=stderr",
    ]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    page = (run / "report.html").as_uri()
    done = subprocess.run(
        [browser, *flags, "--dump-dom", page], capture_output=True, encoding="utf-8", timeout=300
    )
    assert [line for line in done.stderr.splitlines() if ":CONSOLE" in line] == []
    figures = done.stdout.partition("</main>")[0].split("<figure>")[1:]
    assert len(figures) >= 2
    for figure in figures:
        assert re.search(r'class="(trace (scatter|bars)|hm)', figure), figure[:100]


def test_a_translation_has_the_slots_of_its_text():
    for english, french in catalogue().items():
        assert sorted(re.findall(r"\{\w\}", english)) == sorted(re.findall(r"\{\w\}", french))


@pytest.mark.parametrize(
    ("english", "french"),
    [
        ("-1,234.50", "-1\u202f234,50"),
        ("± 0.5%", "± 0,5\u202f%"),
        ("2025-12-31", "31/12/2025"),
        ("Errors of 1.5, year", "Erreurs de 1.5, year"),
        ("Lapse (mass lapse)", "Rachat (rachat massif)"),
    ],
)
def test_numbers_and_dates_are_french_but_names_are_kept(english, french):
    assert French()(english) == french
