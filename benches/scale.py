"""CPU time and peak memory at scale: the Rust toolchain's whole documentation beside a tenth of it, and `map` on a
million URLs."""

import gzip
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from loopback import serve_folder

SITEMILL = os.environ.get("SITEMILL", "target/release/sitemill")
SITEMAPS, URLS_EACH = 20, 50_000


def cost(arguments: list[str], stdout: Path) -> tuple[float, float]:
    """CPU seconds and peak MB."""
    with stdout.open("w") as file:
        process = subprocess.Popen([SITEMILL, *arguments], stdout=file, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"sitemill {' '.join(arguments)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def crawl(manual: Path, every: int, work: Path) -> float:
    """Crawls every so many HTML files of `manual` as a local folder. Returns the CPU seconds for each MB."""
    folder, out = work / f"site-{every}", work / f"out-{every}"
    files = sorted(manual.rglob("*.html"))[::every]
    for file in files:
        copy = folder / file.relative_to(manual)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
    megabytes = sum(file.stat().st_size for file in files) / 1e6
    seconds, peak = cost(["crawl", str(folder), "--max-pages", "100000", "--out", str(out)], work / "stdout")
    pages = json.loads((out / "OUTPUT.json").read_text())["counts"]["pages"]
    print(f"{len(files)} files, {megabytes:.0f} MB, {pages} pages: {seconds:.1f} CPU s, {peak:.0f} MB at the peak")
    return seconds / megabytes


def map_a_million(work: Path) -> None:
    folder = work / "sitemaps"
    folder.mkdir()
    with serve_folder(folder) as origin:
        for number in range(SITEMAPS):
            with gzip.open(folder / f"{number}.xml.gz", "wt") as file:
                file.write("<urlset>")
                for page in range(URLS_EACH):
                    file.write(f"<url><loc>{origin}/catalog/{number}/item-{page}</loc><lastmod>2026-01-02</lastmod></url>")
                file.write("</urlset>")
        listed = "".join(f"<sitemap><loc>{origin}/{number}.xml.gz</loc></sitemap>" for number in range(SITEMAPS))
        (folder / "sitemap.xml").write_text(f"<sitemapindex>{listed}</sitemapindex>")
        seconds, peak = cost(["map", origin], work / "stdout")
    with (work / "stdout").open() as rows:
        print(f"map, {sum(1 for _ in rows)} URLs: {seconds:.1f} CPU s, {peak:.0f} MB at the peak")


def main() -> None:
    sysroot = subprocess.check_output(["rustc", "--print", "sysroot"], text=True).strip()
    with tempfile.TemporaryDirectory() as work:
        # First, as a child's peak memory starts from its parent's.
        map_a_million(Path(work))
        tenth, whole = (crawl(Path(sysroot, "share/doc/rust/html"), every, Path(work)) for every in (10, 1))
    print(f"CPU time for each MB, the whole over the tenth: {whole / tenth:.2f}")


if __name__ == "__main__":
    main()
