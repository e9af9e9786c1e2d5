"""Crawls a generated client-rendered site, and reports the rate and the memory of sitemill and its Chromium.

    pip install psutil
    python benches/browser.py target/release/sitemill [--pages 300] [--docsify node_modules/docsify]

With --docsify, the folder of that npm package, the site is a docsify manual with hash routes instead.
Memory is the proportional set size of the whole process tree, so this runs on Linux only.
"""

import argparse
import contextlib
import functools
import http.server
import json
import random
import shutil
import statistics
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import psutil

WORDS = ["river", "engine", "garden", "signal", "window", "market", "carries", "follows", "quiet", "the", "and", "with"]

SHELL = '<!doctype html><meta charset="utf-8"><title>Manual</title><div id="app"></div><script src="/app.js"></script>'
APP = """
fetch(location.pathname.replace(/(\\.html|\\/)$/, "") + "/page.json").then((reply) => reply.json()).then((page) => {
  const menu = page.links.map((link) => `<a href="/${link}.html">Page ${link}</a>`).join(" ");
  const sections = page.sections.map((text, number) => `<h2>Part ${number}</h2><p>${text}</p>`).join("");
  document.querySelector("#app").innerHTML = `<nav>${menu}</nav><main><h1>${page.title}</h1>${sections}</main>`;
});
"""
DOCSIFY_SHELL = """<!doctype html><meta charset="utf-8"><title>Manual</title>
<link rel="stylesheet" href="dist/themes/core.min.css"><div id="app"></div>
<script>window.$docsify = { name: "Manual", loadSidebar: true }</script><script src="dist/docsify.min.js"></script>
"""


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: object) -> None:
        pass


def sections(page: int) -> list[str]:
    generator = random.Random(page)
    return [" ".join(generator.choices(WORDS, k=120)).capitalize() + "." for _ in range(5)]


def build_app(root: Path, pages: int) -> None:
    (root / "app.js").write_text(APP)
    for page in range(pages):
        (root / (f"{page}.html" if page else "index.html")).write_text(SHELL)
        folder = root / str(page) if page else root
        folder.mkdir(exist_ok=True)
        links = list(range(page * 10 + 1, min(page * 10 + 11, pages)))
        (folder / "page.json").write_text(
            json.dumps({"title": f"Page {page}", "sections": sections(page), "links": links})
        )


def build_docsify(root: Path, pages: int, package: Path) -> None:
    shutil.copytree(package / "dist", root / "dist")
    (root / "index.html").write_text(DOCSIFY_SHELL)
    (root / "_sidebar.md").write_text("".join(f"- [Page {page}](/{page}.md)\n" for page in range(1, pages)))
    for page in range(pages):
        parts = "".join(f"\n## Part {number}\n\n{text}\n" for number, text in enumerate(sections(page)))
        (root / (f"{page}.md" if page else "README.md")).write_text(f"# Page {page}\n{parts}")


def tree_usage(process: psutil.Process) -> tuple[float, float]:
    """The megabytes now in use, and the CPU seconds so far, those of children that have ended included."""
    memory, cpu = 0, 0.0
    with contextlib.suppress(psutil.NoSuchProcess):
        for member in [process, *process.children(recursive=True)]:
            with contextlib.suppress(psutil.Error):
                cpu += sum(member.cpu_times()[:4])
                memory += member.memory_full_info().pss
    return memory / 2**20, cpu


def whole_pages(records: Path, pages: int) -> int:
    """How many of the site's pages came out rendered, with all their text."""
    parsed = [json.loads(line) for line in records.read_text().splitlines()]
    texts = {record["h1"]: record["text"] for record in parsed if record["metadata"]["renderer"] == "browser"}
    return sum(all(part in texts.get(f"Page {page}", "") for part in sections(page)) for page in range(pages))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sitemill", type=Path)
    parser.add_argument("--pages", type=int, default=300)
    parser.add_argument("--docsify", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as site, tempfile.TemporaryDirectory() as out:
        if options.docsify:
            build_docsify(Path(site), options.pages, options.docsify)
        else:
            build_app(Path(site), options.pages)
        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(QuietHandler, directory=site))
        threading.Thread(target=server.serve_forever, daemon=True).start()

        began = time.monotonic()
        command = [options.sitemill, "crawl", f"http://127.0.0.1:{server.server_port}/", "--out", out]
        crawl = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        process, samples, cpu = psutil.Process(crawl.pid), list[float](), 0.0
        while crawl.poll() is None:
            megabytes, cpu_so_far = tree_usage(process)
            samples.append(megabytes)
            cpu = max(cpu, cpu_so_far)
            with contextlib.suppress(subprocess.TimeoutExpired):
                crawl.wait(2)
        seconds = time.monotonic() - began
        whole = whole_pages(Path(out) / "pages.jsonl", options.pages)

    fifths = [samples[len(samples) * part // 5 : len(samples) * (part + 1) // 5] for part in range(5)]
    print(f"{whole} of {options.pages} pages whole in {seconds:.0f} s: {whole / seconds:.2f} pages a second")
    print(f"CPU time: {cpu / options.pages:.2f} s a page")
    print("median MB in each fifth of the run:", *(f"{statistics.median(fifth):.0f}" for fifth in fifths if fifth))
    print(f"peak: {max(samples):.0f} MB; load average: {psutil.getloadavg()[0]:.1f}")
    if crawl.returncode != 0 or whole != options.pages:
        raise SystemExit("the crawl was not whole")


if __name__ == "__main__":
    main()
