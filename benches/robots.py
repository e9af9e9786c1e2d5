"""Runs robots.txt conformance cases through `sitemill extract`, against a loopback server.

Each line of the file is {"robotsTxt", "robotsTxtHex"?, "userAgent", "url", "allowed", "googleSpecific"}.
"""

import argparse
import json
import os
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from loopback import serve_folder

SITEMILL = os.environ.get("SITEMILL", "target/release/sitemill")


def is_allowed(url: str, agent: str) -> bool:
    run = subprocess.run([SITEMILL, "extract", url, "--user-agent", agent], capture_output=True, text=True, check=False)
    if run.returncode not in (0, 1):
        raise SystemExit(run.stderr)
    return "robots.txt says" not in run.stderr


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    total: Counter[str] = Counter()
    right: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder, serve_folder(Path(folder)) as origin:
        for number, line in enumerate(parser.parse_args().cases.read_text().split("\n")[:-1], 1):
            case = json.loads(line)
            robots = bytes.fromhex(case["robotsTxtHex"]) if "robotsTxtHex" in case else case["robotsTxt"].encode()
            Path(folder, "robots.txt").write_bytes(robots)
            kind = "Google-specific" if case["googleSpecific"] else "standard"
            total[kind] += 1
            if is_allowed(origin + re.sub(r"^\w+://[^/?]*", "", case["url"]), case["userAgent"]) == case["allowed"]:
                right[kind] += 1
            else:
                print(f"line {number} ({kind}) differs")
    for kind, count in total.items():
        print(f"{kind}: {right[kind]} of {count}")


if __name__ == "__main__":
    main()
