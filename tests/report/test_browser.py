"""The pages as Chromium lays them out and prints them."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")

MARKUP = '"><script>alert(1)</script><img src=x>&amp;{{7*7}}'
PUT = {"product": "put", "strike": 10, "maturity": 1, "spread": 0.01, "correlation": 0.5}
AWKWARD = [
    PUT | {"id": MARKUP, "issuer": MARKUP, "underlying": MARKUP, "market_price": 1},
    PUT | {"issuer": "W" * 300, "quantity": 1e10},
    PUT | {"issuer": "back\u202ewards\x1b"},
    PUT | {"id": "W" * 300, "product": MARKUP + "W" * 300},
]

MEASURE = """<script>
onload = () => {
  const measured = [...document.querySelectorAll("iframe")].map(frame => {
    const page = frame.contentDocument, all = query => [...page.querySelectorAll(query)];
    const overflows = element => element.scrollWidth > element.clientWidth;
    return {
      too_wide: overflows(page.documentElement) || all(".tile").some(overflows),
      scrolling_tables: all(".scroll").filter(overflows).length,
      charts: all("img").map(image => image.naturalWidth > 0 && image.width >= 280),
      styled: frame.contentWindow.getComputedStyle(all("table")[0]).borderCollapse == "collapse",
    };
  });
  document.documentElement.textContent = JSON.stringify(measured);
};
</script>"""


def chromium(path, flag):
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update", "--hide-scrollbars"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")  # It will not start as root otherwise.
    command = [CHROMIUM, *flags, f"--user-data-dir={path.parent / 'profile'}", flag, path.as_uri()]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout


def laid_out(page, widths):
    frames = (
        f'<iframe style="width:{width}px;border:0" srcdoc="{html.escape(page.source)}"></iframe>'
        for width in widths
    )
    path = page.path.with_name("frames.html")
    path.write_text(f'<meta charset="utf-8">{"".join(frames)}{MEASURE}', encoding="utf-8")
    return json.loads(re.search(r"\[.*\]", chromium(path, "--dump-dom")).group())


def test_users_text_stays_text_and_nothing_is_fetched(priced):
    page = priced(AWKWARD, "--set", f"underlying={MARKUP}", status=1)
    issuers = list(page.column("By issuer", "Positions"))
    assert MARKUP in issuers
    assert "back\ufffdwards\ufffd" in issuers
    assert not {"script", "link", "iframe"} & {tag for tag, _ in page.elements}
    addresses = [a[name] for _, a in page.elements for name in ("src", "href") if name in a]
    assert all(address.startswith(("#", "data:image/svg+xml;")) for address in addresses)
    assert "url(" not in page.source


@needs_chromium
def test_the_book_fits_a_phone_and_a_desktop_and_prints(priced, tmp_path):
    page = priced(AWKWARD, status=1)
    phone, desktop = laid_out(page, [320, 1200])
    for screen in (phone, desktop):
        assert screen["styled"]
        assert screen["charts"] == [True, True]
        assert not screen["too_wide"]
    assert desktop["scrolling_tables"] == 0

    chromium(page.path, f"--print-to-pdf={tmp_path / 'report.pdf'}")
    sheets = re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())
    assert 2 <= len(sheets) <= 6


@needs_chromium
def test_the_published_figures_fit_a_phone_and_a_desktop(report):
    phone, desktop = laid_out(report("validate", "baule"), [320, 1200])
    assert not phone["too_wide"]
    assert phone["scrolling_tables"] <= 1
    assert desktop == {"too_wide": False, "scrolling_tables": 0, "charts": [], "styled": True}
