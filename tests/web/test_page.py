"""The page in a real browser."""

import re
import shlex
import shutil
import zipfile
from contextlib import ExitStack
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from skyline_tool.web.server import running
from tests.assays import timed_table
from tests.standin import Document, Skyline, tool_zip

expect.set_options(timeout=60_000)
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def visit(browser, tmp_path, monkeypatch):
    """Open the page. The test fails on any console error or request to another place."""
    monkeypatch.setenv("SKYPICK_HOME", str(tmp_path / "home"))
    faults = []
    with ExitStack() as stack:

        def _visit(inputs=(), connection=None, address=None):
            address = address or stack.enter_context(running(inputs, connection))[0]
            page = stack.enter_context(browser.new_context()).new_page()
            page.set_default_timeout(60_000)
            own = (address.partition("?")[0], "data:", "blob:")
            page.on("console", lambda note: note.type == "error" and faults.append(note.text))
            page.on("pageerror", faults.append)
            page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
            page.goto(address)
            return page

        yield _visit
    assert faults == []


def downloaded(page, name):
    with page.expect_download() as download:
        page.get_by_text(name).locator("visible=true").click()
    return Path(download.value.path())


def figure(page, label):
    return page.locator(".headline div", has=page.get_by_text(label, exact=True)).locator("dd")


def test_from_the_example_to_the_command_lines_list(
    visit, skypick, examples, tmp_path, monkeypatch
):
    page = visit()
    page.get_by_role("button", name="Try the example").click()
    expect(figure(page, "Proteins covered")).to_have_text("8 of 8")
    page.get_by_label("Instrument", exact=True).select_option("tsq-altis")
    page.get_by_label("Window (min)").fill("3")
    page.get_by_label("Limit at once").fill("9")
    expect(figure(page, "Most transitions at once")).to_have_text("9 of 9")
    row = page.locator("tbody tr", has_text="no capacity").first
    peptide = row.locator("td.peptide").inner_text()
    row.get_by_text("Pin").click()
    expect(page.locator("tbody tr", has_text=peptide)).to_contain_text("pinned")
    for plot in ("load", "coverage", "outlook", "calibration", "spectrum"):
        expect(page.locator(f"#plot-{plot} .trace").first).to_be_attached()
    expect(page.locator("#detail-sequence .current")).to_be_visible()

    listed = downloaded(page, "Download tsq-altis.csv").read_bytes()
    with zipfile.ZipFile(downloaded(page, "Download everything")) as archive:
        assert archive.read("lists/tsq-altis.csv") == listed
    monkeypatch.chdir(shutil.copytree(examples, tmp_path / "files"))
    assert skypick(*shlex.split(page.locator("#command").inner_text())[1:]).code == 0
    assert Path("assay/lists/tsq-altis.csv").read_bytes() == listed

    later = visit()
    expect(later.get_by_label("Instrument", exact=True)).to_have_value("tsq-altis")
    expect(later.get_by_label("Window (min)")).to_have_value("3")


def test_by_keyboard_alone(visit):
    page = visit()

    def tab_to(text):
        for _ in range(200):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent") == text:
                return
        pytest.fail(f"'{text}' cannot be reached")

    tab_to("Try the example")
    page.keyboard.press("Enter")
    expect(page.locator("#table-place")).to_contain_text("of 48")
    tab_to("Ban")
    page.keyboard.press("Enter")
    expect(page.locator("tbody")).to_contain_text("banned")
    tab_to("Download q-exactive.csv")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.suggested_filename == "q-exactive.csv"


def test_errors_stand_beside_their_field_and_lose_nothing(visit, examples):
    page = visit()
    page.locator("#design-fasta").set_input_files(examples / "plasma.fasta")
    page.locator("#design-proteins").fill("ALB, APOA2")
    page.keyboard.press("Tab")
    expect(page.locator("#design-calibration-error")).to_contain_text("no retention times")
    page.get_by_label("Run length").fill("30")
    page.keyboard.press("Enter")
    expect(page.locator("#view-design .notice")).to_contain_text("APOA2 (did you mean APOA1")
    expect(page.locator("#design-calibration-error")).to_be_hidden()
    expect(page.locator("#design-proteins")).to_have_value("ALB, APOA2")


def test_the_table_searches_and_sorts_and_markup_stays_text(visit, design, tmp_path):
    hostile = "<script>console.error(1)</script><img src=x onerror=console.error(2)>"
    table = timed_table(tmp_path / "t.csv", protein=[hostile] * 4 + ["P"] * 44)
    page = visit([table])
    page.get_by_label("Search", exact=True).fill("<script>")
    expect(page.locator("#table tbody td.protein")).to_have_text([hostile] * 4)
    page.locator("#sort-score").click()
    expect(page.locator("#table tbody td:nth-child(3)")).to_have_text(["4", "3", "2", "1"])

    report = visit(address=(design(table).folder / "report.html").as_uri())
    expect(report.get_by_text(hostile).first).to_be_visible()
    expect(report.locator("[data-figure] .trace").first).to_be_attached()


def test_scoring_and_validation_are_on_the_same_page(visit, design, examples):
    page, report = visit(), examples / "simulated_report.csv"
    page.get_by_role("link", name="Score peptides").click()
    page.locator("#score-inputs").set_input_files(examples / "plasma.fasta")
    expect(page.locator("#view-score .chips")).to_contain_text("plasma.fasta")
    page.get_by_role("button", name="Score", exact=True).click()
    assert downloaded(page, "Download all scores").read_text().startswith("protein,peptide,score")

    page.get_by_role("link", name="Rescore a search").click()
    page.get_by_role("button", name="Rescore", exact=True).click()
    expect(page.locator("#rescore-inputs-error")).to_have_text("Add the search results.")

    page.get_by_role("link", name="Validate results").click()
    page.locator("#validate-inputs").set_input_files(report)
    page.locator("#validate-library").set_input_files(design(report).folder / "library.blib")
    expect(page.locator("#view-validate .chips li")).to_have_count(2)
    page.get_by_role("button", name="Validate", exact=True).click()
    page.get_by_role("button", name="Design with this calibration").click()
    expect(page.locator("#view-design [data-field=calibration]")).to_contain_text("calibration.csv")


def test_send_to_skyline_says_what_it_will_do_and_then_does_it(visit, examples, tmp_path):
    document = Document.from_fasta(examples / "plasma.fasta", path=tmp_path / "a.sky", proteins=3)
    with Skyline(tmp_path, document) as skyline:
        skyline.install(tool_zip(tmp_path))
        _, report, _, connection = skyline.arguments("Design assay")
        page = visit([Path(report)], connection)
        expect(figure(page, "Proteins covered")).to_have_text("3 of 3")
        page.get_by_role("button", name="Send to Skyline").click()
        expect(page.locator("#send-lines")).to_contain_text("No target is removed")
        assert not any(peptide.annotations for peptide in skyline.document.peptides)
        page.get_by_role("button", name="Send", exact=True).click()
        expect(page.locator("#send-title")).to_have_text(re.compile("^Sent to Skyline"))
        chosen = [p for p in skyline.document.peptides if p.annotations.get("Skypick Selected")]
        assert str(len(chosen)) == figure(page, "Peptides").inner_text()
        assert len(skyline.document.libraries) == 1
        assert skyline.dialogs == []
