"""Drives a report in Chromium."""

import os
import shutil
from dataclasses import replace

import numpy as np
import pytest
from benches import HOSTILE_NAMES, bench_result, proven, short_by
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from sourcebench import reproduce
from sourcebench.reports import Report
from sourcebench.reports.plots import catalogue

INSTANCES = [*HOSTILE_NAMES, *(f"case-{n}" for n in range(8, 30))]
FLAGS = "headless disable-gpu disable-quic no-first-run disable-background-networking "
FLAGS += "disable-component-update disable-sync"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    names = ("chromium", "chromium-browser", "google-chrome")
    program, driver = (
        next(filter(None, map(shutil.which, names)), None),
        shutil.which("chromedriver"),
    )
    if not (program and driver):
        pytest.skip("Chromium and ChromeDriver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # it will not start in a sandbox then
    profile = f"user-data-dir={tmp_path_factory.mktemp('profile')}"
    for flag in [*FLAGS.split(), profile, *["no-sandbox"] * is_root]:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


@pytest.fixture(scope="module")
def written(browser, tmp_path_factory):
    def solver(scale):  # its gaps are neither in the instances' order, nor sorted as text
        return lambda values, seed: short_by(scale * (1 + values[0][0] * 7 % 26))(values, seed)

    cases = [proven(name, shift) for shift, name in enumerate(INSTANCES)]
    result = bench_result(cases, {HOSTILE_NAMES[0]: solver(0.02), HOSTILE_NAMES[1]: solver(0.1)}, 2)
    families = dict.fromkeys(INSTANCES[:2], HOSTILE_NAMES[1] + "!")
    report = Report(
        replace(result, runs=result.runs[:-2], name=HOSTILE_NAMES[0], families=families)
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(catalogue, "_MAX_INSTANCES_DRAWN", 1)
        return report, report.write(tmp_path_factory.mktemp("report")).as_uri()


@pytest.fixture
def page(browser, written):
    browser.set_window_size(1200, 900)
    browser.get("about:blank")
    browser.get(written[1])
    return browser


def find(parent, selector):
    return parent.find_elements(By.CSS_SELECTOR, selector)


def texts(page, selector, parent=None):
    """Of the elements that are displayed."""
    script = """return [...(arguments[1] ?? document).querySelectorAll(arguments[0])]
        .filter((each) => each.checkVisibility()).map((each) => each.textContent)"""
    return page.execute_script(script, selector, parent)


def test_a_column_sorts_by_value_with_empty_cells_last_and_the_foot_in_place(page, written):
    table, rows = find(page, ".comparisons table")[1], written[0].tables["gaps-1"].rows
    values = {row[1]: row[-1] for row in rows if row[-1] is not None}
    ascending = sorted(values, key=values.get)
    foot = texts(page, "tfoot tr", table)
    for expected in (ascending, ascending[::-1], INSTANCES[:-1]):
        find(table, "th button")[-1].click()
        assert texts(page, "tbody td:nth-child(2)", table) == [*expected, INSTANCES[-1]]
        assert texts(page, "tfoot tr", table) == foot
    assert ascending != INSTANCES[:-1] and len(foot) == 2
    find(table, "th button")[1].send_keys("\n")
    names = texts(page, "tbody td:nth-child(2)", table)
    assert [name for name in names if name.startswith("case")] == INSTANCES[4:]  # 9 before 10


def test_an_instance_is_chosen_by_list_button_link_or_address(page):
    assert texts(page, ".instance h3") == INSTANCES[:1]
    Select(find(page, "select")[0]).select_by_index(20)
    assert texts(page, ".instance h3") == [INSTANCES[20]]
    assert texts(page, ".instance .drawing figcaption")[1:] == [
        f"Median fronts on {INSTANCES[20]}",
        f"Attainment surfaces on {INSTANCES[20]}",
    ]
    find(page, ".chooser button")[1].click()
    page.refresh()
    assert texts(page, ".instance h3") == [INSTANCES[21]]
    find(find(page, ".comparisons table")[1], "a")[1].click()
    page.execute_async_script("setTimeout(arguments[0])")
    assert texts(page, ".instance h3") == [INSTANCES[1]]


def test_the_points_on_the_page_lie_where_the_axes_say(page, written):
    svg = find(find(page, ".instance .drawing")[1], ".panels > svg")[0]
    points = np.array(find(svg, "svg path:last-child")[-1].get_attribute("d")[1:].split(), float)
    across = {float(t.text): float(t.get_attribute("x")) for t in find(svg, ":scope > text")[:-1]}
    up = {float(t.text): float(t.get_attribute("y")) - 8 for t in find(svg, ".end text")}
    run = written[0].plot("fronts").axes[0].lines[-1].get_xydata()
    for ticks, drawn, values in zip((across, up), points.reshape(-1, 2).T, run.T, strict=True):
        scale = np.polyfit(list(ticks), list(ticks.values()), 1)
        assert drawn == pytest.approx(np.polyval(scale, values), abs=1.5)


def test_hostile_names_are_text_and_nothing_is_loaded(page):
    assert page.execute_script("return window.hacked") is None
    assert (len(find(page, "script")), find(page, "img")) == (1, [])
    assert page.title.endswith(HOSTILE_NAMES[0])
    assert [each.get_attribute("textContent") for each in find(page, "option")] == INSTANCES
    assert find(page, "optgroup")[0].get_attribute("label") == HOSTILE_NAMES[1] + "!"
    assert texts(page, ".comparisons th")[-2:] == HOSTILE_NAMES[:2]
    assert set(HOSTILE_NAMES[:2]) <= set(texts(page, ".legend li"))
    assert page.execute_script("return performance.getEntriesByType('resource')") == []
    assert page.get_log("browser") == []


def test_the_methods_can_be_copied(page, written):
    find(page, ".copy button")[0].click()
    assert page.execute_script("return getSelection().toString()").strip() == written[0].methods


def test_it_fits_a_phone_and_no_text_leaves_its_figure(page):
    size = {"width": 380, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    outside = """return [...document.querySelectorAll("svg text")].filter((text) => {
        const own = text.getBoundingClientRect();
        const box = text.ownerSVGElement.getBoundingClientRect();
        return own.left < box.left - 1 || own.right > box.right + 1 || own.bottom > box.bottom + 1;
    }).map((text) => text.textContent)"""
    try:
        assert page.execute_script("return document.documentElement.scrollWidth") <= 380
        assert page.execute_script(outside) == []
    finally:
        page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_the_cause_of_a_difference_is_seen_without_scrolling_sideways(browser, tmp_path):
    reproduce("che-2015-10", output=tmp_path)
    browser.set_window_size(1200, 900)
    browser.get((tmp_path / "report.html").as_uri())
    (differs,) = [each for each in find(browser, "details") if each.text.startswith("Differs")]
    find(differs, "summary")[0].click()
    assert texts(browser, "th", differs)[-1] == "why"
    (box,) = find(differs, ".scroll")
    assert 0 < box.get_property("scrollWidth") <= box.get_property("clientWidth")
