"""The built site, in a real browser."""

import functools
import re
from urllib.parse import unquote, urldefrag, urlparse

import nbformat
import pytest
from conftest import ROOT, browser_page, serving

SITE = ROOT / "_docs"
NOTEBOOKS = sorted(path for path in ROOT.glob("nbs/**/*.ipynb") if "checkpoints" not in path.parent.name)
PAGES = [path.relative_to(ROOT / "nbs").with_suffix(".html").as_posix() for path in NOTEBOOKS]
LISTED = [
    f"{name}.html" for name in re.findall(r"([\w/]+)\.ipynb$", (ROOT / "_quarto.yml").read_text(), re.M)
]
SURVEY = """() => {
    const prose = document.querySelector('main').cloneNode(true);
    prose.querySelectorAll('pre, code, .katex, style, script').forEach(node => node.remove());
    return {
        prose: prose.textContent,
        code: [...document.querySelectorAll('main pre')].map(node => node.textContent).join('\\n'),
        formulas: document.querySelectorAll('.math').length,
        rendered: document.querySelectorAll('.math .katex-html').length,
        errors: document.querySelectorAll('.katex-error, .katex [style*="cc0000"]').length,
        links: [...document.links].map(link => link.href),
        broken: [...document.images].filter(image => !image.naturalWidth).length,
        unnamed: [...document.querySelectorAll('main img')].filter(image => image.alt.length < 20).length,
    };
}"""
OVERFLOW = """() => {
    document.querySelectorAll('main details').forEach(folded => folded.open = true);
    const clipped = selector => [...document.querySelectorAll(selector)]
        .filter(node => node.scrollWidth > node.clientWidth + 1).map(node => node.textContent.slice(0, 40));
    return {
        page: document.documentElement.scrollWidth > innerWidth + 1,
        code: clipped('main pre, main div.sourceCode'),
        formulas: clipped('main .math.display, main .katex-display'),
    };
}"""


def test_every_page_is_in_the_sidebar_or_on_the_architecture_page():
    cells = nbformat.read(ROOT / "nbs/guide/architecture.ipynb", 4).cells
    linked = re.findall(r"\(\.\./(\S+)\.ipynb\)", cells[-1].outputs[0].data["text/markdown"])
    assert {f"{name}.html" for name in linked} | set(LISTED) == set(PAGES)
    assert len(LISTED) <= 50


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_stored_outputs_are_clean_and_small(path):
    outputs = [output for cell in nbformat.read(path, 4).cells for output in cell.get("outputs", [])]
    assert path.stat().st_size < 250_000
    assert not [
        output for output in outputs if output.output_type == "error" or output.get("name") == "stderr"
    ]
    texts = [output.get("text") or output.data.get("text/plain", "") for output in outputs]
    assert not re.search(r"/(home|root|tmp|Users|work)/|[A-Z]:\\|\d%\|| at 0x|Skipped:", "\n".join(texts))


def inspect_pages(page, url, names):
    """The problems on these pages, on a phone and on a laptop."""
    problems = []
    page.on("pageerror", lambda error: problems.append(f"{page.url}: {error}"))
    page.on("response", lambda answer: answer.status < 400 or problems.append(f"missing {answer.url}"))
    page.on(
        "request", lambda sent: sent.url.startswith(url) or problems.append(f"outside request {sent.url}")
    )
    for name in names:
        page.goto(f"{url}/{name}")
        survey = page.evaluate(SURVEY)
        faults = {
            "formula errors": survey["errors"] or survey["formulas"] - survey["rendered"],
            "raw TeX or markup": re.findall(
                r"\\[a-z]{3,}|\\[(\[]|\$\$|\$[a-z]\S*\$|:::|`|\*\*\w", survey["prose"]
            ),
            "leaked directives": re.findall(r"^#\|.*", survey["code"], re.M),
            "assertions": name in LISTED and re.findall(r"^ *assert .*", survey["code"], re.M),
            "broken images": survey["broken"],
            "pictures without alt text": survey["unnamed"],
            "broken links": [link for link in survey["links"] if link.startswith(url) and is_broken(link)],
        }
        for width in (390, 1300):
            page.set_viewport_size({"width": width, "height": 900})
            faults |= {
                f"clipped at {width} pixels: {part}": found for part, found in page.evaluate(OVERFLOW).items()
            }
        problems += [f"{name}: {fault} {found}" for fault, found in faults.items() if found]
    return problems


@functools.cache
def is_broken(link):
    target, fragment = SITE / (urlparse(link).path.lstrip("/") or "index.html"), urldefrag(link).fragment
    if not target.is_file() or target.suffix != ".html":
        return True
    return bool(fragment) and f'id="{unquote(fragment)}"' not in target.read_text("utf-8")


@pytest.mark.site
def test_every_page_in_a_browser():
    with browser_page() as page, serving(SITE) as server:
        assert inspect_pages(page, server.url, PAGES) == []


@pytest.mark.site
def test_the_way_through_the_site():
    with browser_page() as page, serving(SITE) as server:
        page.goto(f"{server.url}/method/predictor.html")
        assert page.evaluate(SURVEY)["rendered"] > 20
        page.goto(f"{server.url}/solving/solve.html")
        assert "def solve(" in page.evaluate(SURVEY)["code"]
        page.goto(f"{server.url}/index.html")
        page.locator("#quarto-search input").first.fill("detailed balance")
        page.locator("a[href*='method/acceptance.html'].search-result-link").first.click()
        page.wait_for_url("**/method/acceptance.html*")
