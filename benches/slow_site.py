"""A site that takes 100 ms a reply, and 3 s for one page in 50: sitemill beside a crawler that keeps no order and does
nothing but fetch, with as many connections."""

import json
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from pathlib import Path
from urllib.request import urlopen

from loopback import Files, serve

SITEMILL = os.environ.get("SITEMILL", "target/release/sitemill")
PAGES, CONNECTIONS = 1500, 8
# For each shape of site, the pages that a page links to.
SHAPES: dict[str, Callable[[int], range]] = {
    "index": lambda page: range(1, PAGES if page == 0 else 0),
    "tree": lambda page: range(2 * page + 1, 2 * page + 3),
    "sequence": lambda page: range(page + 1, page + 21),
}


def delay(page: int) -> float:
    return 3.0 if page % 50 == 49 else 0.1


class SlowSite(Files):
    """Each shape has a folder."""

    def do_GET(self) -> None:
        found = re.fullmatch(r"/(\w+)/(\d+)\.html", self.path)
        if not found:
            return self.send_error(404)
        shape, page = found[1], int(found[2])
        time.sleep(delay(page))
        children = [child for child in SHAPES[shape](page) if child < PAGES]
        links = "".join(f'<a href="{child}.html">Page {child}</a> ' for child in children)
        body = f"<h1>Page {page}</h1><p>What page {page} has to say.</p><nav>{links}</nav>".encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


def fetch_only(folder: str) -> int:
    def links(name: str) -> list[str]:
        with urlopen(folder + name) as reply:
            return re.findall(r'href="(.*?)"', reply.read().decode())

    with ThreadPoolExecutor(CONNECTIONS) as pool:
        pending, seen = {pool.submit(links, "0.html")}, {"0.html"}
        while pending:
            done, pending = wait(pending, return_when=FIRST_COMPLETED)
            for name in (name for page in done for name in page.result() if name not in seen):
                seen.add(name)
                pending.add(pool.submit(links, name))
    return len(seen)


def sitemill(folder: str) -> int:
    with tempfile.TemporaryDirectory() as out:
        command = [SITEMILL, "crawl", folder + "0.html", "--max-pages", "9999", "--max-depth", "9999", "--out", out]
        subprocess.run(command, check=True, capture_output=True)
        return int(json.loads(Path(out, "OUTPUT.json").read_text())["counts"]["pages"])


def main() -> None:
    bound = sum(map(delay, range(PAGES))) / CONNECTIONS
    print(f"The replies' time over {CONNECTIONS} connections is {bound:.1f} s")
    with serve(SlowSite) as origin:
        for shape in SHAPES:
            seconds = []
            for crawler in (fetch_only, sitemill):
                began = time.monotonic()
                if crawler(f"{origin}/{shape}/") != PAGES:
                    raise SystemExit(f"{crawler.__name__} missed pages")
                seconds.append(time.monotonic() - began)
            peer, ours = seconds
            print(f"{shape}: fetching alone {peer:.1f} s, sitemill {ours:.1f} s, {ours / peer:.2f} times")


if __name__ == "__main__":
    main()
