"""Scores the tables that `sitemill extract` finds in a folder of PDFs, each with its ICDAR 2013 `NAME-str.xml`.

A table counts as its pairs of cells that are neighbours in a row or a column, by their letters and digits alone.
Empty cells are skipped and a pair of equal texts is left out, so that a merged cell may be repeated.
"""

import html
import os
import re
import resource
import statistics
import subprocess
import sys
import unicodedata
from itertools import pairwise, product
from pathlib import Path
from xml.etree import ElementTree

SITEMILL = os.environ.get("SITEMILL", "target/release/sitemill")

Table = dict[tuple[int, int], str]


def pairs(tables: list[Table]) -> set[tuple[str, str, str]]:
    found = set()
    for table in tables:
        cells = [(row, column, key(text)) for (row, column), text in table.items() if key(text)]
        for direction, line in [("across", cells), ("down", [(column, row, text) for row, column, text in cells])]:
            found |= {(direction, a[2], b[2]) for a, b in pairwise(sorted(line)) if a[0] == b[0] and a[2] != b[2]}
    return found


def key(text: str) -> str:
    text = re.sub(r"\]\([^)]*\)|</?(?:br|sub|sup)>", "", text)
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", html.unescape(text)).lower()))


def from_labels(file: Path) -> list[Table]:
    def covered(cell: ElementTree.Element, axis: str) -> range:
        first = int(cell.attrib[f"start-{axis}"])
        return range(first, int(cell.get(f"end-{axis}", first)) + 1)

    return [
        {
            place: cell.findtext("content", "")
            for cell in region.iter("cell")
            for place in product(covered(cell, "row"), covered(cell, "col"))
        }
        for region in ElementTree.parse(file).iter("region")
    ]


def from_markdown(markdown: str) -> list[Table]:
    blocks = [block.splitlines() for block in markdown.split("\n\n") if block.startswith("|")]
    return [
        {(row, at): text for row, line in enumerate(lines) for at, text in enumerate(re.split(r"(?<!\\)\|", line))}
        for lines in blocks
    ]


def main() -> None:
    precisions, recalls = [], []
    for file in sorted(Path(sys.argv[1]).glob("*.pdf")):
        markdown = subprocess.run([SITEMILL, "extract", file], capture_output=True, text=True, check=False).stdout
        found, wanted = pairs(from_markdown(markdown)), pairs(from_labels(file.with_name(f"{file.stem}-str.xml")))
        precisions.append(len(found & wanted) / (len(found) or 1))
        recalls.append(len(found & wanted) / len(wanted))
    precision, recall = statistics.mean(precisions), statistics.mean(recalls)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"F1 {statistics.harmonic_mean([precision, recall]):.3f}, precision {precision:.3f}, recall {recall:.3f}")
    print(f"{len(recalls)} documents, {used.ru_utime + used.ru_stime:.2f} s of CPU")


if __name__ == "__main__":
    main()
