"""Scores `removePII` against labelled sentences.

Usage: python3 benches/pii.py FOLDER

FOLDER holds JSONL files of {"text", "spans": [{"type", "start", "end"}]}, with Presidio's type names and offsets in
characters. A finding is right if it overlaps a labelled span of its type. SITEMILL names the binary.
"""

import argparse
import json
import os
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

TYPES = {
    "EMAIL": "EMAIL_ADDRESS",
    "PHONE": "PHONE_NUMBER",
    "SSN": "US_SSN",
    "CREDIT_CARD": "CREDIT_CARD",
    "IP_ADDRESS": "IP_ADDRESS",
    "IBAN": "IBAN_CODE",
    "SECRET": "SECRET",
}
PLACEHOLDER = re.compile(rf"\[({'|'.join(TYPES)})\]")


class Span(NamedTuple):
    type: str
    start: int
    end: int

    def meets(self, others: "list[Span]") -> bool:
        return any(o.type == self.type and o.start < self.end and self.start < o.end for o in others)


def redact(texts: list[str]) -> list[str]:
    """Each text as a crawl leaves it. A code block carries it through unchanged but for the placeholders."""
    with tempfile.TemporaryDirectory() as scratch:
        site, out, job = Path(scratch, "site"), Path(scratch, "out"), Path(scratch, "input.json")
        site.mkdir()
        for number, text in enumerate(texts):
            (site / f"{number}.md").write_text(f"~~~~~~\n{text}\n~~~~~~\n", encoding="utf-8")
        job.write_text(json.dumps({"removePII": True, "maxPages": len(texts), "deduplicateContent": False}))
        binary = os.environ.get("SITEMILL", "target/release/sitemill")
        subprocess.run([binary, "crawl", site, "--input", job, "--out", out], check=True, capture_output=True)
        with (out / "pages.jsonl").open(encoding="utf-8") as lines:
            pages = {int(Path(page["url"]).stem): page["text"] for page in map(json.loads, lines)}
    return [pages[number] for number in range(len(texts))]


def findings(text: str, redacted: str) -> list[Span]:
    parts = PLACEHOLDER.split(redacted.strip())
    aligned = re.fullmatch(r"\s*" + "(.+?)".join(map(re.escape, parts[::2])) + r"\s*", text, re.DOTALL)
    if aligned is None:
        raise SystemExit(f"redaction changed more than values: {text!r} became {redacted!r}")
    return [Span(TYPES[name], *aligned.span(group)) for group, name in enumerate(parts[1::2], 1)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--errors", action="store_true", help="print each miss and false alarm")
    args = parser.parse_args()
    records: list[dict[str, Any]] = []
    for path in sorted(args.folder.glob("*.jsonl")):
        with path.open(encoding="utf-8") as lines:
            records.extend(map(json.loads, lines))
    if not records:
        parser.error(f"{args.folder} holds no JSONL records")

    counts: Counter[tuple[str, str]] = Counter()
    for record, redacted in zip(records, redact([record["text"] for record in records]), strict=True):
        labels = [Span(s["type"], s["start"], s["end"]) for s in record["spans"] if s["type"] in TYPES.values()]
        found = findings(record["text"], redacted)
        for spans, others, hit, miss in ((found, labels, "right", "false"), (labels, found, "caught", "missed")):
            for span in spans:
                outcome = hit if span.meets(others) else miss
                counts.update([(span.type, outcome), ("all", outcome)])
                if args.errors and outcome == miss:
                    print(outcome, span.type, repr(record["text"][max(0, span.start - 40) : span.end]))

    print(f"{'type':14} {'spans':>5} {'precision':>9} {'recall':>6} {'F1':>6}")
    for name in [*TYPES.values(), "all"]:
        right, false, caught, missed = (counts[name, outcome] for outcome in ("right", "false", "caught", "missed"))
        if caught + missed + false:
            precision, recall = right / max(right + false, 1), caught / max(caught + missed, 1)
            f1 = 2 * precision * recall / (precision + recall or 1)
            print(f"{name:14} {caught + missed:5} {precision:9.3f} {recall:6.3f} {f1:6.3f}")


if __name__ == "__main__":
    main()
