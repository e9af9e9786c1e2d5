"""What a refresh costs, on a folder of HTML pages that is served on loopback.

It crawls a copy of the folder and refreshes it unchanged. It then edits one paragraph in each of many pages,
refreshes again, and counts each page's new chunks.
"""

import argparse
import json
import os
import random
import re
import resource
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import unquote, urlsplit

from loopback import serve_folder

SITEMILL = os.environ.get("SITEMILL", "target/release/sitemill")
ROUNDS = 3
ADDED = " This sentence was added later, to say one more thing about the matter."


def crawl(origin: str, out: Path) -> float:
    """Returns the CPU seconds that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    flags = ["--include", r"\.html$", "--max-pages", "100000", "--out", str(out)]
    subprocess.run([SITEMILL, "crawl", f"{origin}/index.html", *flags], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def edit(path: Path, text: str, chance: random.Random) -> bool:
    """Adds to, cuts or rewords the opening of one paragraph that is part of the page's `text`."""
    html = path.read_text()
    openings = [found for found in re.finditer(r"(?<=<p>)[^<&]{60,}", html) if " ".join(found[0].split()[:8]) in text]
    if not openings:
        return False
    found = chance.choice(openings)
    words = found[0].split(" ")
    edited = chance.choice([found[0] + ADDED, " ".join(words[len(words) // 2 :]), " ".join(["Reworded", *words[1:]])])
    path.write_text(html[: found.start()] + edited + html[found.end() :])
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path, help="a folder with index.html")
    parser.add_argument("--edits", type=int, default=200)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        site, out = Path(work, "site"), Path(work, "out")
        shutil.copytree(arguments.site, site, symlinks=True)
        with serve_folder(site) as origin:
            firsts, refreshes = [], []
            for _ in range(ROUNDS):
                shutil.rmtree(out, ignore_errors=True)
                firsts.append(crawl(origin, out))
                refreshes.append(crawl(origin, out))
            first, refresh = statistics.median(firsts), statistics.median(refreshes)
            print(f"CPU seconds: first crawl {first:.2f}, unchanged refresh {refresh:.2f}, ratio {refresh / first:.3f}")
            print("unchanged refresh:", json.loads((out / "OUTPUT.json").read_text())["traffic"])

            chance = random.Random(1)
            with (out / "pages.jsonl").open() as lines:
                pages = [(page["url"], page["text"]) for page in map(json.loads, lines) if not page["duplicateOf"]]
            chance.shuffle(pages)
            edited: list[str] = []
            for url, text in pages:
                if len(edited) < arguments.edits and edit(site / unquote(urlsplit(url).path[1:]), text, chance):
                    edited.append(url)
            crawl(origin, out)
        with (out / "changes.jsonl").open() as lines:
            added = {change["url"]: len(change["addedChunkIds"]) for change in map(json.loads, lines)}
    counts = sorted(added[url] for url in edited)
    print(f"{len(counts)} edits, {len(added)} changed pages; new chunks an edit:", end=" ")
    print(f"median {statistics.median(counts):g}, 95th percentile {counts[len(counts) * 95 // 100]}, most {counts[-1]}")


if __name__ == "__main__":
    main()
