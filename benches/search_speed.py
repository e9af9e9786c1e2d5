"""How long a search of 100,000 chunks takes, cold and warm, beside a plain FTS5 query over the same text.

The pages are shuffled sentences of the corpora that `retrieval.py` takes, and the queries are its questions. Each is
embedded by the real model. The chunks get random vectors, put into the folder's cache: a scan costs the same whatever
they hold, and embedding them would take an hour. A cold search is a new process, with the files in the page cache.
"""

import argparse
import hashlib
import json
import os
import random
import re
import sqlite3
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

from retrieval import SITEMILL, read_lines, sitemill

MODEL, DIMENSION = "local/sentence-transformers/all-MiniLM-L6-v2", 384
SECTIONS_PER_PAGE, SENTENCES_PER_SECTION = 50, 5


def write_pages(data: Path, folder: Path, chunks: int) -> None:
    text = " ".join(file.read_text() for file in sorted((data / "corpora").iterdir()))
    sentences = [part for part in re.split(r"(?<=\.)\s+|\n", text) if 90 < len(part) < 200 and part[0].isalpha()]
    chance = random.Random(1)
    folder.mkdir(parents=True)
    for page in range(chunks // SECTIONS_PER_PAGE):
        bodies = (" ".join(chance.sample(sentences, SENTENCES_PER_SECTION)) for _ in range(SECTIONS_PER_PAGE))
        (folder / f"{page}.md").write_text("".join(f"## Part {n}\n\n{body}\n\n" for n, body in enumerate(bodies)))


def texts(out: Path) -> Iterator[str]:
    with (out / "chunks.jsonl").open() as lines:
        yield from (json.loads(line)["embeddingText"] for line in lines)


def fill_cache(out: Path) -> None:
    import numpy

    chance = numpy.random.default_rng(1)
    with closing(sqlite3.connect(out / "state.db")) as state, state:
        for text in texts(out):
            vector = (chance.standard_normal(DIMENSION) / DIMENSION**0.5).astype("<f4").tobytes()
            row = (hashlib.sha256(text.encode()).digest()[:16], MODEL, vector)
            state.execute("INSERT OR IGNORE INTO vectors VALUES (?, ?, ?)", row)


def measure(name: str, queries: list[str], ask: Callable[[str], object], cpu_clock: Callable[[], float]) -> None:
    times, cpu_before = [], cpu_clock()
    for query in queries:
        start = time.perf_counter()
        ask(query)
        times.append(1000 * (time.perf_counter() - start))
    cpu = 1000 * (cpu_clock() - cpu_before) / len(times)
    slow = sorted(times)[len(times) * 95 // 100]
    print(
        f"{name:28} median {statistics.median(times):.0f} ms, 95th percentile {slow:.0f} ms, mean CPU {cpu:.0f} ms",
        flush=True,
    )


def cpu_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def warm(out: Path, mode: str, queries: list[str]) -> None:
    command = [SITEMILL, "search", "-", "--json", "--limit", "1", "--out", str(out), "--mode", mode]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def ask(query: str) -> None:
            assert process.stdin and process.stdout
            print(query, file=process.stdin, flush=True)
            assert json.loads(process.stdout.readline())["query"] == query

        ask(queries[0])
        measure(f"warm, {mode}", queries[1:], ask, lambda: cpu_seconds(process.pid))


def plain_fts(out: Path, queries: list[str]) -> None:
    with closing(sqlite3.connect(":memory:")) as peer:
        peer.execute("CREATE VIRTUAL TABLE t USING fts5 (text, content = '', tokenize = porter)")
        peer.executemany("INSERT INTO t VALUES (?)", ((text,) for text in texts(out)))

        def ask(query: str) -> object:
            words = " OR ".join(f'"{word}"' for word in re.findall(r"\w+", query))
            return peer.execute("SELECT rowid FROM t(?) ORDER BY rank LIMIT 5", [words]).fetchall()

        measure("warm, plain FTS5 in memory", queries, ask, time.process_time)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--chunks", type=int, default=100_000)
    parser.add_argument("--work", type=Path, default=Path("target/search-speed"), help="kept for the next run")
    options = parser.parse_args()
    pages, out = options.work / "pages", options.work / "out"
    if not out.exists():
        write_pages(options.data, pages, options.chunks)
        crawl = ["crawl", pages, "--out", out, "--max-pages", "1000000", "--chunk-size", "256", "--no-remove-template"]
        sitemill(*crawl)
        fill_cache(out)
        print(sitemill(*crawl, "--index"))
    queries = [line["question"] for line in read_lines((options.data / "questions.jsonl").read_text())][::3]
    for mode in ["hybrid", "keyword", "vector"]:
        warm(out, mode, queries)
    measure(
        "cold, hybrid",
        queries[::10],
        lambda query: sitemill("search", query, "--out", out),
        lambda: sum(os.times()[2:4]),
    )
    plain_fts(out, queries[::10])
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main()
