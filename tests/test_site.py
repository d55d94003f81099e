"""The site that `make docs` built, in a real browser, served on loopback."""

import json
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pages
import pytest
from api import public_names
from links import Page
from playwright.sync_api import expect

import saftp

pytestmark = pytest.mark.site
SITE, NAMES = pages.ROOT / "_docs", public_names()
BUILT = [path for path in pages.NOTEBOOKS if (SITE / pages.address_of(path)).exists()]


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


@pytest.fixture(scope="module")
def site():
    assert SITE.exists(), "run make docs"
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


# Equations and tables that reach past the screen, and have nothing around them that scrolls.
CLIPPED = """[...document.querySelectorAll("main .katex .base, main table tr")].filter((part) => {
    if (part.getBoundingClientRect().right <= innerWidth) return false;
    for (let box = part.parentElement; box.tagName !== "MAIN"; box = box.parentElement) {
        const scrolls = /auto|scroll/.test(getComputedStyle(box).overflowX);
        if (scrolls && box.getBoundingClientRect().right <= innerWidth) return false;
    }
    return true;
}).map((part) => part.textContent.slice(0, 40))"""


def test_every_page_on_a_phone(browser, site, width=390):
    page, faults = browser.new_page(viewport={"width": width, "height": 900}), []
    page.route(
        lambda url: not url.startswith(site),
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    page.on("pageerror", lambda error: faults.append(error))
    page.on("response", lambda r: r.ok or "favicon" in r.url or faults.append(r.url))
    for path in BUILT:
        page.goto(site + pages.address_of(path))
        assert page.evaluate("document.documentElement.scrollWidth") <= width, path.name
        assert page.evaluate(CLIPPED) == [], path.name
        assert page.locator(".katex-error").count() == 0, path.name
        assert page.locator("main .math").count() == page.locator("main .katex").count(), path.name
        assert page.locator(".page-navigation a").count() > 0, path.name
    assert faults == []
    page.close()


def test_search(browser, site):
    page = browser.new_page()
    page.goto(site + "index.html")
    page.locator("#quarto-search button").click()
    page.keyboard.type("Wolff")
    page.locator("a[href*='ising.html']:not([href*=internals])", has_text="Wolff").first.click()
    expect(page.locator("h1").first).to_have_text("7 · The Ising reference")
    page.close()


@pytest.mark.parametrize("width", [1280, 390])
def test_widgets_on_the_site_by_keyboard(browser, site, width):
    page = browser.new_page(viewport={"width": width, "height": 900})
    page.goto(site + "play.html")
    boxes = page.locator("[data-play]").all()
    assert len(boxes) == 6
    for box in boxes:
        picture = box.locator(".play-picture")
        assert 250 < picture.bounding_box()["width"] <= width
        for control in box.locator("select, input").all():
            before, start = picture.screenshot(), control.input_value()
            control.press("End" if start == "0" else "Home")
            assert picture.screenshot() != before, control.evaluate("e => e.parentNode.innerText")
            control.evaluate("(e, k) => {e.value = k; e.dispatchEvent(new Event('input'))}", start)
    film = page.locator("[data-play=simulation]")
    film.get_by_role("button", name="play").press("Enter")
    picture = film.locator(".play-picture")
    expect(picture).not_to_have_attribute("data-sweeps", picture.get_attribute("data-sweeps"))
    film.get_by_role("button", name="pause").press("Space")
    expect(film.get_by_role("button")).to_have_text("play")
    page.close()


def test_the_sites_simulation_samples_the_true_density(browser, site):
    page, bent = browser.new_page(), saftp.bent(1.8, 1.0)
    page.goto(site + "play.html")
    model = {"states": [*map("".join, bent.states["bent"]), "_"], "bond": 1.8, "contact": 1.0}
    densities = page.evaluate(
        """model => {
            const lattice = Array(576).fill(0);
            return Array.from({length: 4000}, () => saftpPlay.sweep(lattice, 24, model, -4.3));
        }""",
        model,
    )
    assert abs(np.mean(densities[200:]) - saftp.exact.state(bent, -4.3).phi[0]) < 0.01
    page.close()


def test_the_atlas_can_be_sorted_and_filtered(browser, site):
    page, atlas = browser.new_page(), saftp.studies.atlas()
    page.goto(site + "atlas.html")
    rows = page.locator("table.sortable tbody tr:visible")
    page.get_by_role("button", name="liquid φ").click()
    expect(rows.first).to_contain_text(atlas.layout[atlas.liquid_phi.idxmin()])
    page.get_by_label("lattice", exact=True).select_option("cubic")
    page.get_by_label("ordered phases", exact=True).select_option("nematic")
    expect(rows).to_have_count(len(atlas.query("lattice == 'cubic' and orders == 'nematic'")))
    rows.first.get_by_role("link").click()
    expect(page.locator(":target")).to_contain_text("A")
    page.close()


def test_widgets_show_the_packages_numbers():
    data = json.loads((SITE / "play/designer.js").read_text().partition(",")[2][:-3])
    starts, sizes = np.transpose([(c["start"], len(c["values"])) for c in data["controls"]])
    binodal, *_, top = data["scenes"][data["index"][np.ravel_multi_index(starts, sizes)]]["lines"]
    point = saftp.critical_point(saftp.SAFTP(saftp.stick(1.8, 1.3)))
    assert np.allclose(top["points"], [[point.phi[0], point.value]], atol=1e-4)
    steps = np.diff(binodal["points"], axis=0) / np.ptp(binodal["points"], axis=0)
    assert np.abs(np.diff(np.arctan2(*steps.T[::-1]))).max() < 0.2  # smooth: no sharp corner


def test_pages_are_light():
    for path in (SITE / pages.address_of(notebook) for notebook in BUILT):
        loads = {url for tag, url in Page(path).links if tag != "a" and "data:" not in url}
        assert sum((path.parent / name).stat().st_size for name in {path.name, *loads}) < 4e6, path


FIRST_HITS = """async (queries) => {
    const box = document.querySelector(".aa-Input"), hits = [];
    const pause = () => new Promise((done) => setTimeout(done, 5));
    const first = () => document.querySelector(".aa-Item a");
    for (const query of queries) {
        box.value = query;
        box.dispatchEvent(new Event("input", { bubbles: true }));
        while (!first() || new URL(first().href).searchParams.get("q") !== query) await pause();
        const url = new URL(first().href);
        hits.push(url.pathname.slice(1) + url.hash);
    }
    return hits;
}"""


def test_every_public_name_finds_its_own_entry_first(browser, site):
    entries = {name.dotted: f"{pages.address_of(name.notebook)}#{name.bare}" for name in NAMES}
    bare = [name.bare.lower() for name in NAMES]
    entries |= {n.bare: entries[n.dotted] for n in NAMES if bare.count(n.bare.lower()) == 1}
    page = browser.new_page()
    page.goto(site + "index.html")
    page.locator("#quarto-search button").click()
    hits = zip(entries.items(), page.evaluate(FIRST_HITS, list(entries)), strict=True)
    # The search ignores case, so it cannot tell `flash` from `Flash` on the same page.
    assert {query: hit for (query, own), hit in hits if hit.lower() != own.lower()} == {}
    page.close()


def test_the_search_leaves_out_the_internals_but_for_their_public_names():
    entries = json.loads((SITE / "search.json").read_text("utf-8"))
    inside = {entry["objectID"] for entry in entries if entry["href"].startswith("internals/")}
    assert inside and all(name.startswith(("name:", "internals/index")) for name in inside)


@pytest.mark.parametrize("address", ["atlas.html", "play.html"])
def test_after_back_the_controls_match_the_content(browser, site, address):
    page = browser.new_page()
    page.goto(site + address)
    menu, content = (
        page.locator("main select").first,
        page.locator(".sortable, .play-picture").first,
    )
    shown = {menu.input_value(): content.inner_html()}
    menu.select_option(index=int(menu.evaluate("e => !e.selectedIndex")))
    shown[menu.input_value()] = content.inner_html()
    page.goto(site + "tour.html")
    page.go_back()
    assert len(set(shown.values())) == 2 and content.inner_html() == shown[menu.input_value()]
    page.close()


def test_on_a_phone_figures_enlarge_and_the_atlas_keeps_its_first_column(browser, site):
    page = browser.new_page(viewport={"width": 390, "height": 800})
    page.goto(site + "atlas.html")
    page.locator("table.sortable").evaluate("table => table.scrollLeft = 400")
    assert page.locator("table.sortable td").first.bounding_box()["x"] >= 0
    for address in ("atlas.html", "reference/atlas/cubic.html"):
        page.goto(site + address)
        page.locator("main img").first.click()
        assert page.locator("main img").first.bounding_box()["width"] > 700
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.close()


def test_the_atlas_code_has_copy_buttons(browser, site):
    page = browser.new_page()
    page.goto(site + "reference/atlas/square.html")
    assert page.locator(".code-copy-button").count() == page.locator("main pre").count() > 5
    page.close()


def test_each_chapter_offers_its_notebook():
    for chapter in pages.CHAPTERS:
        link = f"notebooks/{chapter.name}"
        assert ("a", link) in Page(SITE / pages.address_of(chapter)).links
        assert (SITE / link).read_bytes() == chapter.read_bytes()


def test_old_addresses_lead_to_their_pages(browser, site):
    assert all((SITE / old).exists() for path in BUILT for old in pages.old_addresses(path))
    page = browser.new_page()
    for old, new in (
        ("particles", "atlas"),
        ("source/saftp.front_door", "internals/front_door"),
    ):
        page.goto(f"{site}{old}.html", wait_until="commit")
        page.wait_for_url(f"{site}{new}.html")
    page.close()
