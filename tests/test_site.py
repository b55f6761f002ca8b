"""The built site, in a real browser."""

import re
import subprocess
import sys
from urllib.parse import unquote, urldefrag, urlparse

import nbformat
import pytest
from conftest import ROOT, browser_page, serving

NOTEBOOKS = sorted(path for path in ROOT.glob("nbs/**/*.ipynb") if "checkpoints" not in path.parent.name)
PAGES = [
    path.relative_to(ROOT / "nbs").with_suffix(".html").as_posix()
    for path in NOTEBOOKS
    if path.stem != "old_paths"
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
        ids: [...document.querySelectorAll('[id]')].map(node => node.id),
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


def test_every_page_is_in_the_sidebar():
    listed = re.findall(r"(\S+)\.ipynb", (ROOT / "_quarto.yml").read_text())
    assert sorted(f"{name}.html" for name in listed) == sorted(PAGES)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_stored_outputs_are_clean_and_small(path):
    outputs = [output for cell in nbformat.read(path, 4).cells for output in cell.get("outputs", [])]
    assert path.stat().st_size < 250_000
    assert not [
        output for output in outputs if output.output_type == "error" or output.get("name") == "stderr"
    ]
    texts = [output.get("text") or output.data.get("text/plain", "") for output in outputs]
    assert not re.search(r"/(home|root|tmp|Users|work)/|[A-Z]:\\|\d%\|| at 0x|Skipped:", "\n".join(texts))


def inspect_site(page, url):
    """The problems on every page, on a phone and on a laptop."""
    problems, surveys = [], {}
    page.on("pageerror", lambda error: problems.append(f"{page.url}: {error}"))
    page.on("response", lambda answer: answer.status < 400 or problems.append(f"missing {answer.url}"))
    page.on(
        "request", lambda sent: sent.url.startswith(url) or problems.append(f"outside request {sent.url}")
    )
    for name in PAGES:
        page.goto(f"{url}/{name}")
        survey = surveys[name] = page.evaluate(SURVEY)
        faults = {
            "formula errors": survey["errors"] or survey["formulas"] - survey["rendered"],
            "raw TeX or markup": re.findall(
                r"\\[a-z]{3,}|\\[(\[]|\$\$|\$[a-z]\S*\$|:::|`|\*\*\w", survey["prose"]
            ),
            "leaked directives": re.findall(r"^#\|.*", survey["code"], re.M),
            "broken images": survey["broken"],
            "pictures without alt text": survey["unnamed"],
        }
        for width in (390, 1300):
            page.set_viewport_size({"width": width, "height": 900})
            faults |= {
                f"clipped at {width} pixels: {part}": found for part, found in page.evaluate(OVERFLOW).items()
            }
        problems += [f"{name}: {fault} {found}" for fault, found in faults.items() if found]
    for name, survey in surveys.items():
        for link, fragment in (urldefrag(link) for link in survey["links"] if link.startswith(url)):
            target = urlparse(link).path.lstrip("/") or "index.html"
            if target not in surveys or (fragment and unquote(fragment) not in surveys[target]["ids"]):
                problems.append(f"{name}: broken link to {target}#{fragment}")
    assert surveys["method/predictor.html"]["rendered"] > 20
    return problems


def test_the_site_in_a_browser():
    with browser_page() as page:
        subprocess.run([sys.executable, ROOT / "tools/docs.py"], check=True)
        with serving(ROOT / "_docs") as server:
            assert inspect_site(page, server.url) == []

            page.goto(f"{server.url}/index.html")
            assert 10 <= page.locator("#quarto-sidebar a[href$='.html']:visible").count() <= 18
            page.keyboard.press("/")
            page.keyboard.type("detailed balance")
            page.locator("[class*=search] a[href*='method/acceptance.html']").first.click()
            page.wait_for_url("**/method/acceptance.html*")
