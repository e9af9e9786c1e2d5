"""How well chunking and search find what a question needs, with the local models.

`passages` takes the corpora and questions of github.com/brandonstarxel/chunking_evaluation (MIT; "Evaluating Chunking
Strategies for Retrieval", Chroma, 2024), as `corpora/NAME.md` and a `questions.jsonl` with `question`, `corpus` and
`references` (`start`, `end`). It measures how much of each reference the first five chunks cover. LangChain's chunks
go through the same embedder, as a dataset. It needs langchain-text-splitters, tiktoken and qdrant-client.

`manual` takes the URL of The Cargo Book, and counts how often a right page is among the first five.

Crawls are kept in `--work`, so that a second run embeds nothing.
"""

import argparse
import json
import os
import re
import subprocess
import sys
from bisect import bisect_left
from collections import defaultdict
from pathlib import Path
from statistics import mean
from typing import Any

SITEMILL = os.environ.get("SITEMILL", "target/release/sitemill")
HERE = Path(__file__).parent
STRATEGIES = ["header-aware", "sliding", "hierarchical", "semantic"]
MODES = {mode: ["--mode", mode] for mode in ["keyword", "vector", "hybrid"]} | {"reranked": ["--rerank"]}

Record = dict[str, Any]
# A corpus, and a range of its characters.
Span = tuple[str, int, int]


def sitemill(*arguments: str | int | Path, given: str = "") -> str:
    command = [SITEMILL, *map(str, arguments)]
    return subprocess.run(command, input=given, stdout=subprocess.PIPE, text=True, check=True).stdout


def read_lines(text: str) -> list[Record]:
    return [json.loads(line) for line in text.split("\n") if line]


def search(questions: list[str], *flags: str | Path) -> dict[str, list[Record]]:
    hits = defaultdict(list)
    given = "\n".join(dict.fromkeys(questions))
    for hit in read_lines(sitemill("search", "-", "--json", "--limit", 5, *flags, given=given)):
        hits[hit["query"]].append(hit)
    return hits


def report(name: str, questions: list[Record], found: dict[str, list[Span]]) -> None:
    rows = defaultdict(list)
    for question in questions:
        spans = found.get(question["question"], [])
        wanted = {at for part in question["references"] for at in range(part["start"], part["end"])}
        covered = {at for corpus, start, end in spans if corpus == question["corpus"] for at in range(start, end)}
        shared, size = len(wanted & covered), sum(end - start for _, start, end in spans)
        for group in ["all", question["corpus"]]:
            rows[group].append((shared / len(wanted), shared / (size + len(wanted) - shared)))
    cells = [
        f"{group} {100 * mean(r for r, _ in row):.1f} / {100 * mean(i for _, i in row):.2f}"
        for group, row in rows.items()
    ]
    print(f"{name:32}", " | ".join(cells), flush=True)


class Alignment:
    """Finds an offset of a page's Markdown in its source. The two have the same letters and digits, in order."""

    def __init__(self, markdown: str, source: str) -> None:
        self.ours, self.theirs = ([m.start() for m in re.finditer(r"[^\W_]", text)] for text in (markdown, source))
        assert [markdown[at] for at in self.ours] == [source[at] for at in self.theirs], "the page lost or gained text"

    def __call__(self, offset: int) -> int:
        before = max(bisect_left(self.ours, offset) - 1, 0)
        return min([self.theirs[before] + offset - self.ours[before], *self.theirs[before + 1 : before + 2]])


def ours(options: argparse.Namespace, strategy: str, modes: list[str], questions: list[Record]) -> None:
    # What is matched has the same cap in each strategy, and a hierarchical chunk is a quarter of its parent.
    size = options.size * (4 if strategy == "hierarchical" else 1)
    overlap = options.size // 4 if strategy == "sliding" else 0
    out = options.work / f"{strategy}-{size}"
    flags = ["--chunk-strategy", strategy, "--chunk-size", size, "--chunk-overlap", overlap]
    sitemill("crawl", options.data / "corpora", "--out", out, "--index", "--no-deduplicate", *flags)
    pages = {Path(page["url"]).stem: page["markdown"] for page in read_lines((out / "pages.jsonl").read_text())}
    align = {name: Alignment(pages[name], (options.data / f"corpora/{name}.md").read_text()) for name in pages}

    def span(hit: Record) -> Span:
        corpus, returned = Path(hit["url"]).stem, hit.get("parent", hit)
        return corpus, align[corpus](returned["charStart"]), align[corpus](returned["charEnd"])

    for mode in modes:
        hits = search([question["question"] for question in questions], "--out", out, "--per-page", "0", *MODES[mode])
        report(f"{strategy}, {mode}", questions, {query: list(map(span, found)) for query, found in hits.items()})


def langchain(options: argparse.Namespace, questions: list[Record]) -> None:
    from langchain_text_splitters import RecursiveCharacterTextSplitter

    splitter = RecursiveCharacterTextSplitter.from_tiktoken_encoder(
        "cl100k_base", chunk_size=options.size, chunk_overlap=0
    )
    items = []
    for file in sorted((options.data / "corpora").iterdir()):
        source, end = file.read_text(), 0
        for text in splitter.split_text(source):
            start = source.index(text, end)
            end = start + len(text)
            items.append({"url": f"{file.stem} {start} {end}", "text": text})
    dataset = options.work / "langchain.json"
    dataset.write_text(json.dumps(items))
    command = [sys.executable, str(HERE.parent / "tests/qdrant_standin.py"), "0"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as qdrant:
        assert qdrant.stdout
        target = ["--qdrant-url", qdrant.stdout.readline().strip()]
        flags = ["--dataset", dataset, "--no-dataset-chunks", "--metadata-field", "url=url", "--create-collection"]
        sitemill("sync", "--out", options.work / "langchain", *target, *flags)
        hits = search([question["question"] for question in questions], *target)
    places = {query: [hit["url"].split() for hit in found] for query, found in hits.items()}
    spans = {query: [(name, int(start), int(end)) for name, start, end in found] for query, found in places.items()}
    report("LangChain recursive, vector", questions, spans)


def passages(options: argparse.Namespace) -> None:
    questions = read_lines((options.data / "questions.jsonl").read_text())[:: options.every]
    print(f"Recall / IoU in percent, over {len(questions)} questions, at {options.size} tokens")
    for splitter in options.splitters:
        if splitter == "langchain":
            langchain(options, questions)
        else:
            modes = [mode for mode in options.modes if mode != "reranked" or splitter == STRATEGIES[0]]
            ours(options, splitter, modes, questions)


def manual(options: argparse.Namespace) -> None:
    rows = [line.split("\t") for line in options.questions.read_text().splitlines() if not line.startswith("#")]
    out = options.work / "manual"
    sitemill("crawl", options.url, "--out", out, "--index", "--source-id", "manual")
    for mode in options.modes:
        hits = search([question for question, _ in rows], "--out", out, *MODES[mode])
        ranks = {}
        for question, pages in rows:
            endings = tuple(f"/{page}.html" for page in pages.split())
            ranks[question] = next((n for n, hit in enumerate(hits[question], 1) if hit["url"].endswith(endings)), 0)
        first, missed = sum(rank == 1 for rank in ranks.values()), [q for q, rank in ranks.items() if not rank]
        print(
            f"{mode:10} first: {first}, in five: {len(rows) - len(missed)} of {len(rows)}; missed: {missed}", flush=True
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    by_passage, by_page = commands.add_parser("passages"), commands.add_parser("manual")
    by_passage.add_argument("data", type=Path)
    by_passage.add_argument("--size", type=int, default=200)
    by_passage.add_argument("--every", type=int, default=1, help="take one question in this many")
    splitters = ["langchain", *STRATEGIES]
    by_passage.add_argument("--splitters", nargs="+", choices=splitters, default=splitters)
    by_page.add_argument("url")
    by_page.add_argument("--questions", type=Path, default=HERE / "cargo_questions.tsv")
    for command, run in [(by_passage, passages), (by_page, manual)]:
        command.add_argument("--work", type=Path, default=Path("target/retrieval"))
        command.add_argument("--modes", nargs="+", choices=list(MODES), default=list(MODES))
        command.set_defaults(run=run)
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    options.run(options)


if __name__ == "__main__":
    main()
