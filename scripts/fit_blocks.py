"""Fits the weights with which the general extractor judges a page's blocks, and writes them to weights.txt.

    pip install numpy scipy scikit-learn lightgbm
    cargo build --release --example blocks
    python3 scripts/fit_blocks.py WCXB PASSAGES

A third of the sites are held out: see benches/labelled.py, which also scores the result.
"""

import argparse
import json
import re
import subprocess
import sys
import zlib
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import lightgbm
import numpy as np
from scipy.sparse import csr_matrix
from sklearn.linear_model import LogisticRegression

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "benches"))
from labelled import Label, passages, wcxb

Array = Any
WEIGHTS = ROOT / "src/extract/html/content/scoring/weights.txt"
# As in model.rs and signals.rs.
DEPTH = 5
IS_PROPOSED, TEXT, KIND = 0, 1, 5
CODE = 0
FOLDS = 4
TREES = 120
# A word on fewer sites than this names one of them, and tells nothing about others.
LEAST_SITES = 15
LEAST_WORD_WEIGHT = 0.02


@dataclass
class Page:
    label: Label
    blocks: list[dict[str, Any]]
    holders: list[dict[str, Any]]
    signals: Array
    # The share of each block that is content, and how much a mistake on it costs. Unlabelled blocks cost nothing.
    truth: Array
    cost: Array

    @property
    def fold(self) -> int:
        return zlib.crc32(self.label.site.encode()) // 3 % FOLDS


def tokens(text: str) -> list[str]:
    return re.findall(r"\w+", text.lower())


def truth_by_reference(blocks: list[dict[str, Any]], reference: str) -> tuple[Array, Array]:
    """A block is content as far as its three-word phrases are in the reference, each of which is used once."""
    wanted = tokens(reference)
    phrases = Counter(zip(wanted, wanted[1:], wanted[2:], strict=False))
    lines = Counter(tuple(tokens(line)) for line in reference.splitlines())
    known = set(phrases)
    words = [tokens(block["text"]) for block in blocks]
    truth = np.zeros(len(blocks))
    for index in sorted(range(len(blocks)), key=lambda index: -blocks[index]["signals"][IS_PROPOSED]):
        own = words[index]
        if len(own) >= 3:
            found = Counter(zip(own, own[1:], own[2:], strict=False))
            shared = Counter({phrase: min(count, phrases[phrase]) for phrase, count in found.items()})
            share = shared.total() / found.total()
            truth[index] = min(1.0, max(0.0, (share - 0.15) / 0.6))
            if share > 0.5:
                phrases.subtract(shared)
        elif own:
            before = ((words[index - 1] if index else []) + own)[-3:]
            after = (own + (words[index + 1] if index + 1 < len(words) else []))[:3]
            truth[index] = lines[tuple(own)] > 0 or tuple(before) in known or tuple(after) in known
            lines[tuple(own)] -= 1
    sizes = np.array([len(own) for own in words], dtype=float)
    # A reference that is not in the page, as when a script wrote it, teaches nothing.
    is_usable = (truth * sizes).sum() > 0.5 * len(wanted)
    is_known = is_usable & ~left_out_by_the_label(blocks, truth)
    return truth, is_known * np.minimum(30 * (sizes + 1) ** 0.8 / (len(wanted) + 150) ** 0.8, 6.0)


def left_out_by_the_label(blocks: list[dict[str, Any]], truth: Array) -> Array:
    """Many references skip code, or stop midway through a long text. That must not teach the model to do so."""
    signals = np.array([block["signals"] for block in blocks])
    peers = np.array([block["peer"] for block in blocks])
    is_long, is_content = signals[:, TEXT] > 80, truth > 0.5
    is_like_content = np.bincount(peers, is_long & is_content)[peers] >= 3
    is_skipped = (signals[:, IS_PROPOSED] > 0) & ~is_content
    goes_on = is_skipped & is_long & is_like_content
    last = np.flatnonzero(is_long & is_content).max(initial=0)
    is_cut_short = goes_on[last:].sum() >= 4
    is_beyond = is_cut_short & (np.arange(len(blocks)) > last) & (np.arange(len(blocks)) <= np.flatnonzero(goes_on).max(initial=0))
    return is_skipped & (is_beyond | (signals[:, KIND] == CODE))


def truth_by_passages(blocks: list[dict[str, Any]], label: Label) -> tuple[Array, Array]:
    texts = [" ".join(block["text"].split()) for block in blocks]
    truth, cost = np.zeros(len(blocks)), np.zeros(len(blocks))
    for value, listed in ((0, label.unwanted), (1, label.wanted)):
        for passage in listed:
            places = [index for index, text in enumerate(texts) if " ".join(passage.split()) in text]
            if value:
                places = sorted(places, key=lambda index: -blocks[index]["signals"][IS_PROPOSED])[:1]
            truth[places], cost[places] = value, 12 / max(len(places), 1)
    return truth, cost


def read(labels: list[Label], program: Path) -> list[Page]:
    pages = []
    with subprocess.Popen([program, *(label.file for label in labels)], stdout=subprocess.PIPE) as process:
        for label, line in zip(labels, process.stdout or [], strict=True):
            page = json.loads(line)
            if page and (blocks := page["blocks"]):
                reference = label.reference
                truth = truth_by_passages(blocks, label) if reference is None else truth_by_reference(blocks, reference)
                signals = np.array([block.pop("signals") for block in blocks], dtype=np.float32)
                pages.append(Page(label, blocks, page["holders"], signals, *truth))
    return pages


def branch_names(page: Page) -> list[list[str]]:
    names: list[list[str]] = []
    for holder in page.holders:
        names.append((names[holder["parent"]] if names else []) + holder["names"])
    return [names[block["owner"]] for block in page.blocks]


def fit_lexicon(pages: list[Page], bags: list[list[list[str]]]) -> dict[str, float]:
    """What each word adds to the odds of a block being content, beyond what the rules propose."""
    sites = defaultdict(set)
    for page, of_page in zip(pages, bags, strict=True):
        for word in {word for bag, cost in zip(of_page, page.cost, strict=True) if cost for word in bag}:
            sites[word].add(page.label.site)
    common = sorted(word for word, on in sites.items() if len(on) >= LEAST_SITES and word.isalpha())
    columns = {word: column for column, word in enumerate(common)}
    rows = [[columns[word] for word in bag if word in columns] for of_page in bags for bag in of_page]
    proposed = np.concatenate([page.signals[:, IS_PROPOSED] for page in pages])
    rows = [row + [len(common)] * 3 * int(flag) for row, flag in zip(rows, proposed, strict=True)]
    ends = np.cumsum([0] + [len(row) for row in rows])
    counts = csr_matrix((np.ones(ends[-1]), [at for row in rows for at in row], ends), (len(rows), len(common) + 1))
    counts.sum_duplicates()
    truth, cost = (np.concatenate([getattr(page, name) for page in pages]) for name in ("truth", "cost"))
    fitted = LogisticRegression(C=0.004, solver="liblinear").fit(counts[cost > 0], truth[cost > 0] > 0.5, cost[cost > 0])
    weights = zip(common, fitted.coef_[0], strict=False)
    return {word: round(float(weight), 2) for word, weight in weights if abs(weight) >= LEAST_WORD_WEIGHT}


def fit_lexicons(pages: list[Page]) -> tuple[dict[str, float], dict[str, float]]:
    words = [[block["words"] for block in page.blocks] for page in pages]
    return fit_lexicon(pages, [branch_names(page) for page in pages]), fit_lexicon(pages, words)


def sections(page: Page) -> Array:
    return np.maximum.accumulate([index * block["isHeading"] for index, block in enumerate(page.blocks)])


def with_lexical(page: Page, names: dict[str, float], words: dict[str, float]) -> Array:
    branches: list[tuple[float, float]] = []
    for holder in page.holders:
        own = sum(names.get(name, 0.0) for name in holder["names"])
        total, least = branches[holder["parent"]] if branches else (0.0, 0.0)
        branches.append((total + own, min(least, own)))
    said = np.array([sum(words.get(word, 0.0) for word in block["words"]) for block in page.blocks])
    named = [branches[block["owner"]] for block in page.blocks]
    return np.column_stack([page.signals, named, said, said[sections(page)]]).astype(np.float32)


def fit_forest(pages: list[Page], rows: list[Array]) -> Any:
    truth, cost = (np.concatenate([getattr(page, name) for page in pages]) for name in ("truth", "cost"))
    settings = {
        "objective": "cross_entropy", "boost_from_average": False, "max_depth": DEPTH, "num_leaves": 1 << DEPTH,
        "learning_rate": 0.08, "min_sum_hessian_in_leaf": 12, "lambda_l2": 40, "feature_fraction": 0.4,
        "max_bin": 63, "use_missing": False, "deterministic": True, "force_col_wise": True, "num_threads": 1,
        "seed": 1, "verbose": -1,
    }  # fmt: skip
    data = lightgbm.Dataset(np.concatenate(rows)[cost > 0], truth[cost > 0], weight=cost[cost > 0])
    return lightgbm.train(settings, data, TREES)


def tree_line(root: dict[str, Any]) -> str:
    """The tree made full, level by level: a leaf that comes early is repeated under a split that does nothing."""
    level, numbers = [root], []
    for _ in range(DEPTH):
        numbers += [f"{node.get('split_feature', 0)} {node.get('threshold', 0):.5g}" for node in level]
        level = [node.get(side, node) for node in level for side in ("left_child", "right_child")]
    return " ".join(numbers + [f"{node['leaf_value']:.3f}" for node in level]).replace("1e-35", "0")


def fit(pages: list[Page]) -> tuple[list[str], list[Array]]:
    """The lines of the weights file, and the rows that the trees were fitted to."""
    # The trees must see what a lexicon says of sites that it does not know, or they would trust it too much.
    lexicons = [fit_lexicons([page for page in pages if page.fold != fold]) for fold in range(FOLDS)]
    rows = [with_lexical(page, *lexicons[page.fold]) for page in pages]
    lines = ["# Written by scripts/fit_blocks.py."]
    for kind, lexicon in zip(("name", "word"), fit_lexicons(pages), strict=True):
        lines += [f"{kind} {word} {weight}" for word, weight in lexicon.items()]
    trees = fit_forest(pages, rows).dump_model()["tree_info"]
    return lines + [f"tree {tree_line(tree['tree_structure'])}" for tree in trees], rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("wcxb", type=Path)
    parser.add_argument("passages", type=Path)
    parser.add_argument("--program", type=Path, default=ROOT / "target/release/examples/blocks")
    args = parser.parse_args()
    labels = [label for label in wcxb(args.wcxb) + passages(args.passages) if not label.is_held_out]
    lines, _ = fit(read(labels, args.program))
    WEIGHTS.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
