"""Whether ten times the input costs about ten times as much, for ordinary and for awkward shapes of page.

Each shape is crawled as a local file at two sizes. What a crawl of one short page costs is taken off both.
"""

import argparse
import io
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

SITEMILL = os.environ.get("SITEMILL", "target/release/sitemill")
# Quadratic work would give 100. Caches and sorting explain a ratio up to this.
WORST_RATIO = 25
# In seconds. A smaller cost is lost in the noise, and counts as this.
LEAST_CPU = 0.02
CPU_CAP_SECONDS = 15
SENTENCE = "The pump # moves water from the lower tank to the upper one. "

Shape = Callable[[int], bytes]


def repeated(unit: str, head: str = "", tail: str = "") -> Shape:
    """About as many bytes as are asked for. Each `#` in `unit` is a running number, and each `§` a real `#`."""

    def build(size: int) -> bytes:
        count = size // len(unit.replace("#", "100000").encode())
        body = "".join(unit.replace("#", str(100000 + number)) for number in range(count))
        return (head + body + tail).replace("§", "#").encode()

    return build


def html(unit: str, head: str = "", tail: str = "") -> Shape:
    return repeated(unit, f"<!doctype html><title>Page</title><main><p>Text</p>{head}", tail)


def office(main: str, parts: dict[str, Shape]) -> Shape:
    def build(size: int) -> bytes:
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            if main:
                archive.writestr("_rels/.rels", f"<Relationship Type='/officeDocument' Target='{main}'/>")
            for name, shape in parts.items():
                archive.writestr(name, shape(size))
        return file.getvalue()

    return build


def docx(unit: str, head: str = "", tail: str = "") -> Shape:
    return office("word/d.xml", {"word/d.xml": repeated(unit, f"<body>{head}", f"{tail}</body>")})


def xlsx(unit: str, head: str = "", tail: str = "") -> Shape:
    parts: dict[str, Shape] = {
        "xl/b.xml": lambda _: b"<sheet name='Sheet' r:id='s'/>",
        "xl/_rels/b.xml.rels": lambda _: b"<Relationship Id='s' Target='s.xml'/>",
        "xl/s.xml": repeated(unit, f"<sheetData>{head}", f"{tail}</sheetData>"),
    }
    return office("xl/b.xml", parts)


def package(parts: dict[str, Shape | str]) -> Shape:
    shapes = {name: fixed(part) if isinstance(part, str) else part for name, part in parts.items()}
    return office("", shapes)


def fixed(text: str) -> Shape:
    return lambda _: text.encode()


def open_document(kind: str, unit: str, head: str = "", tail: str = "") -> Shape:
    content = repeated(unit, f"<body>{head}", f"{tail}</body>")
    return package({"mimetype": f"application/vnd.oasis.opendocument.{kind}", "content.xml": content})


def pdf(unit: str, page_bytes: int) -> Shape:
    """Pages that each hold `page_bytes` of operators."""

    def build(size: int) -> bytes:
        content = repeated(unit, "BT /F 10 Tf 12 TL 72 700 Td ")(min(size, page_bytes)).decode()
        pages = range(4, 4 + max(1, size // page_bytes))
        kids = " ".join(f"{page} 0 R" for page in pages)
        objects = [
            "<</Type/Catalog/Pages 2 0 R>>",
            f"<</Kids[{kids}]/MediaBox[0 0 612 792]/Resources<</Font<</F<</Subtype/Type1/BaseFont/Helvetica>>>>>>>>",
            f"<</Length {len(content)}>> stream\n{content}\nendstream",
            *("<</Type/Page/Contents 3 0 R>>" for _ in pages),
        ]
        body = "".join(f"{number} 0 obj {text} endobj\n" for number, text in enumerate(objects, 1))
        return f"%PDF-1.7\n{body}trailer <</Root 1 0 R>>".encode()

    return build


SHAPES: dict[str, Shape] = {
    "paragraphs.html": html(f"<p>{SENTENCE * 5}</p>"),
    "one-paragraph.html": html(SENTENCE),
    "one-word.html": html("a"),
    "one-number.html": html("1 2-"),
    "ideographs.html": html("漢字"),
    "accents.html": html("\u0301", "a"),
    "headings.html": html("<h2 id=h#>Part</h2><p>Text</p>"),
    "one-heading.html": html(SENTENCE, "<h2>"),
    "links.html": html("<a href=https://example.com/pages/#>Page #</a> "),
    "emphasis.html": html("<b>a</b><i>*</i>_[<code>`</code>"),
    "items.html": html("<li>Item #", "<ol>"),
    "nested-lists.html": html("<ul><li>Item #" * 100 + "</ul>" * 100),
    "unclosed.html": html("<div><b>Text #"),
    "rows.html": html("<tr><td>#<td rowspan=3>Text<td>Text", "<table>"),
    "one-row.html": html("<td>#", "<table><tr>"),
    "code.html": html("<span>let</span> x = #;\n", "<pre>"),
    "addresses.html": html("a#@mail.org 4111 1111 1111 1111, +44 20 7946 0958 "),
    "dollars.html": html("$a \\( "),
    "paragraphs.md": repeated(f"{SENTENCE * 5}\n\n"),
    "headings.md": repeated("§§ Part\n\nText #\n\n"),
    "quotes.md": repeated(">", "", " Text"),
    "nested-lists.md": repeated("- ", "", "Text"),
    "brackets.md": repeated("[![", "", "Text"),
    "nested-images.md": lambda size: b"Text " + b"![a" * (size // 7) + b"](b)" * (size // 7),
    "emphasis.md": repeated("*a _b ", "", "Text"),
    "closers.md": repeated("*a_ ", "", "Text"),
    "references.md": repeated("See [the page][p#].\n\n[p#]: https://example.com/pages/#\n\n"),
    "footnotes.md": repeated("Text[^#]\n\n[^#]: Note\n\n"),
    "tags.md": repeated("a <b <!-- <? ", "", "Text"),
    "html-blocks.md": repeated(f"<div>{SENTENCE * 3}</div>\n\n"),
    "rows.md": repeated("| # | Text |\n", "| a | b |\n|-|-|\n"),
    "front-matter.md": repeated("key#: value\n", "---\n", "---\nText"),
    "callouts.md": repeated('!!! note\n\n    === "Tab #"\n\n        Text\n\n'),
    "components.mdx": repeated('<Tabs>\n<Tab label="#">\nText <Badge a={1} />\n</Tab>\n</Tabs>\n'),
    "unclosed.mdx": repeated("<A b={\n{/ [ <B c='\n", "Text\n\n"),
    "sections.rst": repeated("Part #\n------------\n\nSee `the page`_ and :func:`f#`::\n\n    code\n\n"),
    "unclosed.rst": repeated("*a `b |c :d:`e "),
    "rows.rst": repeated("| # | Text |\n+--------+------+\n", "+--------+------+\n"),
    "sections.adoc": repeated("== Part #\n\nSee <<a,the *page*>>.\n\n----\ncode\n----\n\n"),
    "unclosed.adoc": repeated("*a `b <<c link:d[ "),
    "rows.adoc": repeated("|# |Text\n", "|===\n", "|==="),
    "cells.ipynb": repeated('{"cell_type": "code", "source": "x = #"},', '{"cells": [', "{}]}"),
    "operations.yaml": repeated(
        "  /p#: {get: {responses: {200: {schema: {$ref: '§/definitions/A'}}}}}\n",
        "swagger: '2.0'\ninfo: {}\ndefinitions: {A: {properties: {a: {$ref: '§/definitions/A'}}}}\npaths:\n",
    ),
    "definitions.py": repeated("def f#():\n    return 1\n\n"),
    "lines.txt": repeated(f"{SENTENCE}\n"),
    "markup.txt": repeated("*[`<&_"),
    "rows.csv": repeated("#,Seal,12 mm\n"),
    "one-row.csv": repeated("#,"),
    "paragraphs.docx": docx(f"<p><r><t>{SENTENCE}</t></r></p>"),
    "runs.docx": docx("<r><rPr><b/></rPr><t>a </t></r><r><t>#</t></r>", "<p>", "</p>"),
    "rows.docx": docx("<tr><tc><p><t>#</t></p></tc><tc><tcPr><vMerge/></tcPr></tc></tr>", "<tbl>", "</tbl>"),
    "rows.xlsx": xlsx("<row><c><v>#</v></c><c><v>1.5</v></c></row>"),
    "merges.xlsx": xlsx("<row r='#'><c><v>1</v></c><c><v>2</v></c></row><mergeCell ref='A#:B#'/>"),
    "paragraphs.odt": open_document("text", f"<p>{SENTENCE}<span>a</span></p>"),
    "rows.ods": open_document(
        "spreadsheet", "<table-row>" + "<table-cell><p>#</p></table-cell>" * 2 + "</table-row>", "<table>", "</table>"
    ),
    "chapter.epub": package(
        {
            "META-INF/container.xml": "<rootfile full-path='book'/>",
            "book": "<item id='a' media-type='text/html' href='a'/><itemref idref='a'/>",
            "a": repeated(f"<p>{SENTENCE}<a id='#'/></p>"),
        }
    ),
    "pages.pdf": pdf(f"({SENTENCE}) ' ", 3000),
    "columns.pdf": pdf("T* [(#) -4000 (Seal) -4000 (12 mm)] TJ ", 3000),
    "one-page.pdf": pdf("0 -0.01 Td [(a#) -4000 (b)] TJ 0 # 90 12 re S ", 1 << 30),
}


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    outcome: str


def crawl(name: str, content: bytes) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder, name), Path(folder, "out")
        source.write_bytes(content)
        # A child's peak memory starts at its parent's, so GNU time stands between them.
        timer = ["time", "--quiet", "--format", "%U %S %M"]
        run = subprocess.run(
            [*timer, SITEMILL, "crawl", str(source), "--max-pages=1", "--include-code", "--out", str(out)],
            capture_output=True,
            text=True,
            check=False,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (CPU_CAP_SECONDS, CPU_CAP_SECONDS)),
        )
        user, system, kilobytes = map(float, run.stderr.splitlines()[-1].split())
        if run.returncode == 1:
            outcome = json.loads((out / "issues.jsonl").read_text().splitlines()[0])["type"]
        else:
            outcome = "page" if run.returncode == 0 else "killed"
        return Cost(user + system, kilobytes / 1024, outcome)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bytes", type=int, default=400_000, help="the smaller size")
    parser.add_argument("shapes", nargs="*", default=list(SHAPES))
    arguments = parser.parse_args()
    floor = statistics.median(crawl("short.txt", SENTENCE.encode()).seconds for _ in range(5))
    ratios, failed = [], []
    print(f"{'shape':20} {'CPU s':>7} {'at 10x':>7} {'ratio':>6} {'peak MB':>8}")
    for name in arguments.shapes:
        small, large = (crawl(name, SHAPES[name](arguments.bytes * times)) for times in (1, 10))
        before, after = (max(cost.seconds - floor, LEAST_CPU) for cost in (small, large))
        print(f"{name:20} {before:7.2f} {after:7.2f} {after / before:6.1f} {large.megabytes:8.0f} {large.outcome}")
        if large.outcome == "page":
            ratios.append(after / before)
        if after / before > WORST_RATIO or large.outcome not in ("page", "too_large"):
            failed.append(name)
    if ratios:
        print(f"{len(ratios)} read at both sizes: median ratio {statistics.median(ratios):.1f}, worst {max(ratios):.1f}")
    if failed:
        sys.exit(f"Out of proportion: {', '.join(failed)}")


if __name__ == "__main__":
    main()
