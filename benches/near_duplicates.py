"""Plants edited copies among real pages, and scores `duplicateOf` against exact Jaccard similarity.

Usage: python3 benches/near_duplicates.py FOLDER

FOLDER holds a site's files. A page should be marked when an earlier page that is no copy itself shares 0.8 of their
five-word shingles. The edits are spread so that many copies fall close to that line. SITEMILL names the binary.
"""

import argparse
import json
import os
import random
import subprocess
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

THRESHOLD = 0.8
SHINGLE_WORDS = 5


def crawl(site: Path, out: Path) -> list[dict[str, Any]]:
    job = out.with_suffix(".json")
    job.write_text(json.dumps({"maxPages": 100_000, "chunkingEnabled": False, "removeSiteTemplate": False}))
    binary = os.environ.get("SITEMILL", "target/release/sitemill")
    subprocess.run([binary, "crawl", site, "--input", job, "--out", out], check=True, capture_output=True)
    with (out / "pages.jsonl").open(encoding="utf-8") as lines:
        return [{key: page[key] for key in ("url", "text", "duplicateOf")} for page in map(json.loads, lines)]


def edited(words: list[str], donor: list[str], rng: random.Random) -> list[str]:
    """A copy with words changed here and there, a passage cut, or a passage of another page put in."""
    share, at = rng.uniform(0.01, 0.4), rng.randrange(len(words))
    size = int(share * len(words))
    match rng.randrange(3):
        case 0:
            return [rng.choice(donor) if rng.random() < share / 8 else word for word in words]
        case 1:
            return words[:at] + words[at + size :]
        case _:
            return words[:at] + donor[:size] + words[at:]


def shingles(text: str) -> set[int]:
    words = [word for word in text.split() if any(c.isalnum() for c in word)]
    return {hash(tuple(words[at : at + SHINGLE_WORDS])) for at in range(max(1, len(words) - SHINGLE_WORDS + 1))}


def best_similarities(pages: list[dict[str, Any]]) -> list[float]:
    """For each page, its exact similarity to the closest earlier original."""
    holders: defaultdict[int, list[int]] = defaultdict(list)
    sizes: list[int] = []
    best: list[float] = []
    for number, page in enumerate(pages):
        own = shingles(page["text"])
        sizes.append(len(own))
        shared = Counter(other for shingle in own for other in holders.get(shingle, ()))
        best.append(max((n / (len(own) + sizes[other] - n) for other, n in shared.items()), default=0))
        if best[-1] < THRESHOLD:
            for shingle in own:
                holders[shingle].append(number)
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    rng = random.Random(args.seed)
    with tempfile.TemporaryDirectory() as scratch:
        originals = [words for page in crawl(args.folder, Path(scratch, "real")) if (words := page["text"].split())]
        copies = [edited(words, rng.choice(originals), rng) for words in originals if len(words) >= 50]
        site = Path(scratch, "site")
        site.mkdir()
        for number, words in enumerate(originals + copies):
            (site / f"{number:06}.md").write_text(f"~~~\ntext {' '.join(words)}\n~~~\n", encoding="utf-8")
        pages = sorted(crawl(site, Path(scratch, "planted")), key=lambda page: str(page["url"]))

    results = list(zip(best_similarities(pages), (page["duplicateOf"] is not None for page in pages), strict=True))
    right = sum(marked and exact >= THRESHOLD for exact, marked in results)
    true = sum(exact >= THRESHOLD for exact, _ in results)
    close = sum(abs(exact - THRESHOLD) <= 0.05 for exact, _ in results)
    worst = max((abs(exact - THRESHOLD) for exact, marked in results if marked != (exact >= THRESHOLD)), default=0)
    print(f"{len(originals)} pages, {len(copies)} edited copies: {true} near copies, {close} within 0.05 of the line")
    print(f"precision {right / max(1, sum(marked for _, marked in results)):.3f}, recall {right / max(1, true):.3f}")
    print(f"the wrong call furthest from the line is {worst:.3f} from it")


if __name__ == "__main__":
    main()
