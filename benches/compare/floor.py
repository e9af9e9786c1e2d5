"""How far a whole crawl's CPU time is above parsing, converting and tokenizing its pages once."""

import json
import os
import resource
import statistics
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import unquote

import race
import sites

FLOOR = os.environ.get("SITEMILL_FLOOR", "target/release/examples/floor")
ROUNDS = 3


def floor_seconds(files: list[Path]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([FLOOR], input="\n".join(map(str, files)), text=True, check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def one_round(root: Path, base: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as out:
        whole = race.crawl("sitemill", base, Path(out)).cpu
        with open(f"{out}/pages.jsonl") as pages:
            files = [root / unquote(json.loads(line)["url"].removeprefix(base)) for line in pages]
    return floor_seconds(files), whole


def main() -> None:
    print("site floor_s crawl_s ratio".replace(" ", "\t"))
    for name, site in sites.SITES.items():
        with sites.serve(sites.root(site)) as base:
            rounds = [one_round(sites.root(site), base) for _ in range(ROUNDS)]
        floor, whole = map(statistics.median, zip(*rounds, strict=True))
        print(f"{name}\t{floor:.2f}\t{whole:.2f}\t{whole / floor:.2f}", flush=True)


if __name__ == "__main__":
    main()
