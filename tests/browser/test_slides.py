"""Each chapter's deck, opened from a file as a lecturer would open it."""

import importlib
import re

import pytest
from bs4 import BeautifulSoup

from reliability.notebooks import sources
from tests.book.fixtures import NUMBERED, ROOT
from tests.browser.pages import address, watched

SCREENS = [(1280, 720), (1920, 1080), (1024, 768)]


def opened(browser, site, name, screen):
    size = dict(zip(("width", "height"), screen, strict=True))
    return watched(browser, (site / "slides" / f"{name}.html").as_uri(), viewport=size)


def go_to(page, selector):
    page.evaluate("presented")
    slide = page.locator(f".slides > section{selector}").first
    slide.evaluate("slide => Reveal.slide(Reveal.getIndices(slide).h)")
    return slide


def place(page):
    return page.evaluate("Reveal.getIndices().h")


@pytest.mark.parametrize("source", NUMBERED)
def test_a_deck_has_its_chapter_and_fits_the_screen(browser, site, source):
    # A slide is laid out at one size and then scaled, so the chapters take turns at the screens.
    screen = SCREENS[sources.numbered()[source] % len(SCREENS)]
    html = (site / source.relative_to(ROOT).with_suffix(".html")).read_text(encoding="utf-8")
    with opened(browser, site, source.stem, screen) as page:
        page.evaluate("presented")
        page.add_script_tag(path=ROOT / "tests" / "browser" / "decks.js")
        parts = page.evaluate("(html) => compareWith(html)", html)
        assert parts.pop("link") == f"../../slides/{source.stem}.html"
        for name, (in_chapter, in_deck) in parts.items():
            assert in_deck == in_chapter != [], name
        assert page.locator("h2", has_text=re.compile("The (decision|verdict)")).count() > 0
        assert page.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0
        assert page.locator("mjx-mtext[style*='red']").count() == 0
        assert page.locator(".explorer:not(:has(.curve)), .mechanism:not(:has(svg))").count() == 0
        assert page.evaluate("layoutFaults()") == []
        links = set(page.locator(".slides a").evaluate_all("all => all.map((a) => a.href)"))
    assert address(site, source) in links
    for link in (link for link in links if link.startswith("file:")):
        name, _, anchor = link.removeprefix(f"{site.as_uri()}/").partition("#")
        assert not anchor or f'id="{anchor}"' in (site / name).read_text(encoding="utf-8"), link
        assert (site / name).is_file()


def test_a_lecturer_predicts_explores_and_answers(browser, site):
    with opened(browser, site, "chains", (1920, 1080)) as page:
        slide = go_to(page, "[data-kind=prediction]")
        assert not slide.locator(".why").is_visible()
        slide.get_by_text("Show the answer").click()
        assert slide.locator(".why").is_visible()
        start = place(page)
        page.keyboard.press("Space")
        page.keyboard.press("ArrowLeft")
        assert place(page) == start
        assert not slide.locator(".why").is_visible()

        slide = go_to(page, ":has(.explorer)")
        start, curve = place(page), slide.locator(".curve").first
        before = curve.get_attribute("d")
        for control in ("input[type=range]", "input[type=text]", "select", "svg"):
            slide.locator(control).first.focus()
            for key in ("ArrowRight", "ArrowDown", "PageDown", "End", "Home", "n"):
                page.keyboard.press(key)
                assert place(page) == start, (control, key)
            page.keyboard.press("Escape")
            assert not page.evaluate("Reveal.isOverview()")
        assert curve.get_attribute("d") != before
        slide.get_by_text("Reset").focus()
        page.keyboard.press("Space")
        assert (place(page), curve.get_attribute("d")) == (start, before)

        slide.get_by_text("Pin curve").click()
        plot = slide.locator("svg").bounding_box()
        for share in (0.3, 0.9):
            x = plot["x"] + share * plot["width"]
            page.mouse.move(x, plot["y"] + plot["height"] / 2)
            cursor = slide.locator(".reading .cursor").bounding_box()
            tip = slide.locator(".explorer-tip").bounding_box()
            assert abs(cursor["x"] + cursor["width"] / 2 - x) < 0.02 * plot["width"]
            assert plot["x"] - 1 <= tip["x"] <= plot["x"] + plot["width"] - tip["width"] + 1
            assert tip["x"] - 40 < x < tip["x"] + tip["width"] + 40

        page.keyboard.press("ArrowRight")
        answer = page.locator("section.present .why")
        assert place(page) == start + 1
        assert not answer.is_visible()
        page.keyboard.press("ArrowRight")
        answer.wait_for()
        assert place(page) == start + 1


def test_a_mechanism_that_grows_stays_on_its_slide(browser, site):
    with opened(browser, site, "zhang-lin", (1024, 768)) as page:
        slide = go_to(page, ":has(.mechanism)")
        start, main = place(page), slide.locator(".main")
        before = main.evaluate("e => e.offsetHeight")
        slide.locator("input").first.press("End")
        page.evaluate("frames(3)")
        assert place(page) == start
        assert main.evaluate("e => e.offsetHeight") > before
        box = main.bounding_box()
        assert box["y"] + box["height"] <= slide.locator("footer").bounding_box()["y"] + 1


@pytest.fixture
def legends(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "book" / "_ext")
    return importlib.import_module("slides.legends")


def greek(latex):
    letters = "alpha beta gamma delta eta theta lambda mu nu rho sigma tau phi varphi psi omega"
    return {name for name in re.findall(r"\\([a-zA-Z]+)", latex) if name.lower() in letters.split()}


def test_the_legends_fit_the_boxed_results(site, legends):
    found = set()
    for source in sources.numbered():
        html = (site / "slides" / f"{source.stem}.html").read_text(encoding="utf-8")
        for result in BeautifulSoup(html, "html.parser").select(".result"):
            where = source.stem, result.p.get_text()
            latex = " ".join(formula.get_text() for formula in result.select(".math"))
            entries = legends.written().get(source.stem, {}).get(where[1], {})
            found.add(where)
            assert entries or not result.select(".admonition-title + :is(.equation, .math)"), where
            assert legends.absent(entries, latex) == [], where
            assert greek(latex) <= greek(" ".join([*entries, *entries.values()])), where
            assert bool(result.parent.find_next_sibling(class_="beside")) == bool(entries), where
    assert {(name, title) for name, each in legends.written().items() for title in each} <= found


def test_a_legend_is_left_out_when_its_result_has_changed(legends):
    title = "The standard error of an average"
    assert "standard deviation" in legends.legend("simulation", title, r"\sigma / \sqrt n")
    assert legends.legend("simulation", title, r"s / \sqrt n") == ""
