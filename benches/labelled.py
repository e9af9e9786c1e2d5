"""Scores `sitemill extract` on two sets of labelled pages, apart for the sites that the weights were fitted to.

    python3 benches/labelled.py WCXB PASSAGES

WCXB has `html/ID.html.gz` and `ground-truth/ID.json`. PASSAGES has `html/` and `labels.jsonl`, whose lines have
`file`, `url`, `with`, `without`, `date` and `authors`.
"""

import argparse
import gzip
import json
import os
import re
import subprocess
import zlib
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean
from typing import Any
from urllib.parse import urlsplit


@dataclass
class Label:
    file: Path
    url: str
    kind: str = ""
    # The whole content, or else passages that must be kept and passages that must go.
    reference: str | None = None
    wanted: list[str] = field(default_factory=list)
    unwanted: list[str] = field(default_factory=list)
    date: str | None = None
    authors: list[str] = field(default_factory=list)

    @property
    def site(self) -> str:
        return (urlsplit(self.url).hostname or self.file.name).removeprefix("www.")

    @property
    def is_held_out(self) -> bool:
        """Pages of one site share a layout, so a site is held out whole."""
        return zlib.crc32(self.site.encode()) % 3 == 0


Result = tuple[Label, dict[str, Any]]


def wcxb(folder: Path) -> list[Label]:
    labels = []
    for path in sorted((folder / "ground-truth").glob("*.json")):
        stated = json.loads(path.read_text())
        kind = (stated.get("_internal") or {}).get("page_type") or "article"
        kind = (kind if isinstance(kind, str) else kind.get("primary", "article")).replace("category", "collection")
        reference = stated["ground_truth"].get("main_content") or ""
        labels.append(Label(folder / "html" / f"{path.stem}.html.gz", stated.get("url") or "", kind, reference))
    return labels


def passages(folder: Path) -> list[Label]:
    return [
        Label(folder / "html" / it["file"], it["url"], "", None, it["with"], it["without"], it["date"], it["authors"])
        for it in map(json.loads, (folder / "labels.jsonl").read_text().splitlines())
    ]


def extract(label: Label) -> Result:
    command = [os.environ.get("SITEMILL", "target/release/sitemill"), "extract", "-", "--format", "json"]
    command += ["--url", label.url] if label.url.startswith("http") else []
    html = gzip.decompress(label.file.read_bytes())
    if label.reference is not None:
        # WCXB's pages were saved as UTF-8 whatever their markup declares. The byte order mark says so.
        html = b"\xef\xbb\xbf" + html.removeprefix(b"\xef\xbb\xbf")
    done = subprocess.run(command, input=html, capture_output=True, check=False)
    return label, {"text": "", "metadata": {}, "qualityWarnings": []} if done.returncode else json.loads(done.stdout)


def word_scores(text: str, reference: str) -> tuple[float, float]:
    """F1 and recall."""
    got, wanted = (Counter(re.findall(r"\w+", each.lower())) for each in (text, reference))
    shared = (got & wanted).total()
    return 2 * shared / (got.total() + wanted.total()) if got or wanted else 1, shared / wanted.total() if wanted else 1


def score_wcxb(results: list[Result]) -> str:
    rows = [(label.kind, *word_scores(page["text"], label.reference or ""), page) for label, page in results]
    scores = [f"all {mean(row[1] for row in rows):.3f}"]
    scores += [f"{kind} {mean(row[1] for row in rows if row[0] == kind):.3f}" for kind in sorted({r[0] for r in rows})]
    groups = {"lost half": [row for row in rows if row[2] < 0.5], "over 0.9": [row for row in rows if row[1] > 0.9]}
    for name, group in groups.items():
        warned = sum("doubtful_extraction" in row[3]["qualityWarnings"] for row in group)
        scores.append(f"warned of {name} {warned}/{len(group)}")
    return "  ".join(scores)


def score_passages(results: list[Result]) -> str:
    found = lost = kept = 0
    dates, authors = [], []
    for label, page in results:
        text, metadata = " ".join(page["text"].split()), page["metadata"]
        present = sum(" ".join(passage.split()) in text for passage in label.wanted)
        found, lost = found + present, lost + len(label.wanted) - present
        kept += sum(" ".join(passage.split()) in text for passage in label.unwanted)
        if label.date:
            dates.append((metadata.get("publishedDate") or "")[:10] == label.date)
        if label.authors:
            authors.append(all(name.lower() in (metadata.get("author") or "").lower() for name in label.authors))
    scores = {"f1": 2 * found / (2 * found + lost + kept), "precision": found / (found + kept)}
    scores |= {"recall": found / (found + lost), "date": mean(dates), "author": mean(authors)}
    return "  ".join(f"{name} {value:.3f}" for name, value in scores.items())


def report(results: list[Result]) -> None:
    score = score_passages if results[0][0].reference is None else score_wcxb
    for name, held_out in (("fitted", [False]), ("held out", [True]), ("both", [False, True])):
        part = [result for result in results if result[0].is_held_out in held_out]
        print(f"{name} ({len(part)}): {score(part)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("wcxb", type=Path)
    parser.add_argument("passages", type=Path)
    args = parser.parse_args()
    for labels in (wcxb(args.wcxb), passages(args.passages)):
        report([extract(label) for label in labels])
