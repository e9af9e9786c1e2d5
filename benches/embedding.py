"""Compares sitemill's local embedder with sentence-transformers: agreement of the vectors, CPU time and memory.

Both embed the same texts, a crawl's chunks cut to the model's window, in a process of their own. Start-up is left out
of the time. It needs PyPI's sentence-transformers and qdrant-client.

Usage: embedding.py SITEMILL CHUNKS_JSONL COUNT MODEL...
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from qdrant_client import QdrantClient
from sentence_transformers import SentenceTransformer

STAND_IN = Path(__file__).parent.parent / "tests" / "qdrant_standin.py"

# It times itself, as importing torch takes longer than a sample and varies more.
PEER = """
import json, sys, time, numpy
from sentence_transformers import SentenceTransformer
model = SentenceTransformer(sys.argv[1], device="cpu")
texts = [item["text"] for item in json.load(open(sys.argv[2]))]
model.encode(texts[:1])
start = time.process_time()
numpy.save(sys.argv[3], model.encode(texts, normalize_embeddings=True))
print(time.process_time() - start)
"""

# Linux counts a parent's memory into its child's peak, so a small process starts the measured one.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
"""


def measure(command: list[str]) -> tuple[float, float, list[str]]:
    """CPU seconds, peak megabytes, and the lines that it printed."""
    # With one thread, neither is charged for threads that spin while they wait.
    environment = os.environ | {"OMP_NUM_THREADS": "1", "RAYON_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", LAUNCHER, *command], env=environment, capture_output=True, text=True, check=False
    )
    if done.returncode:
        sys.exit(done.stderr)
    *lines, usage = done.stdout.splitlines()
    seconds, megabytes = map(float, usage.split())
    return seconds, megabytes, lines


def fitted(texts: list[str], name: str) -> tuple[list[str], float]:
    """The texts cut to the model's window, and their mean number of tokens."""
    model = SentenceTransformer(name, device="cpu")
    # The margin is for the marks around a text, and for a last word that is cut in two.
    room = min(model.max_seq_length, 510) - 6
    spans = model.tokenizer(texts, add_special_tokens=False, return_offsets_mapping=True)["offset_mapping"]
    cut = [text[: offsets[:room][-1][1]].strip() for text, offsets in zip(texts, spans, strict=True)]
    return cut, float(np.mean([min(len(offsets), room) + 2 for offsets in spans]))


def compare(sitemill: str, url: str, texts: list[str], name: str, folder: Path) -> str:
    def sync(run: str, items: list[str]) -> tuple[float, float, list[str]]:
        (folder / "items.json").write_text(json.dumps([{"url": n, "text": text} for n, text in enumerate(items)]))
        source = ["--dataset", str(folder / "items.json"), "--no-dataset-chunks", "--out", str(folder / run)]
        target = ["--qdrant-url", url, "--collection", folder.name + run, "--create-collection"]
        return measure([sitemill, "sync", *source, *target, "--embeddings-config", f"model={name}"])

    texts, tokens = fitted(texts, name)
    sync("download", ["One."])
    start_up = sync("one", ["One."])[0]
    seconds, megabytes, _ = sync("all", texts)
    _, peer_megabytes, lines = measure(
        [sys.executable, "-c", PEER, name, str(folder / "items.json"), str(folder / "peer")]
    )

    client = QdrantClient(
        host="127.0.0.1", grpc_port=int(url.rsplit(":")[-1]), prefer_grpc=True, check_compatibility=False
    )
    points, _ = client.scroll(folder.name + "all", limit=len(texts), with_vectors=True)
    theirs = np.load(folder / "peer.npy")
    cosine = min(np.array(point.vector) @ theirs[(point.payload or {})["metadata"]["url"]] for point in points)
    rates = f"{len(points) / (seconds - start_up):.1f} | {len(texts) / float(lines[-1]):.1f}"
    return f"| {name} | {tokens:.0f} | {cosine:.6f} | {rates} | {megabytes:.0f} | {peer_megabytes:.0f} |"


def main(sitemill: str, chunks: str, count: str, *models: str) -> None:
    texts = [json.loads(line)["embeddingText"] for line in Path(chunks).read_bytes().splitlines()]
    texts = texts[:: max(1, len(texts) // int(count))][: int(count)]
    print("| Model | Tokens a text | Lowest cosine | Texts a CPU second | Peer's | Peak MB | Peer's |")
    print("|---|---|---|---|---|---|---|")
    with subprocess.Popen(
        [sys.executable, STAND_IN, "0"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as server:
        assert server.stdout
        url = server.stdout.readline().strip()
        for name in models:
            with tempfile.TemporaryDirectory() as folder:
                print(compare(sitemill, url, texts, name, Path(folder)), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
