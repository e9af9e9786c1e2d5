"""Writes what sentence-transformers makes of a few texts, which the local models are tested against.

It needs PyPI's sentence-transformers, so it is run by hand:
    python tests/model_references.py > tests/it/index/fixtures/models.json
"""

import json

from sentence_transformers import CrossEncoder, SentenceTransformer

TEXTS = [
    "Set max_connections in postgresql.conf, then restart the server.",
    "Größe ändern: 設定ファイルを開きます 🦀\n\n\tVec::push(&mut self, value: T)",
]
QUERY = "How do I allow more clients to connect?"
EMBEDDER = "sentence-transformers/all-MiniLM-L6-v2"
RERANKER = "cross-encoder/ms-marco-MiniLM-L6-v2"


def main() -> None:
    vectors = SentenceTransformer(EMBEDDER, device="cpu").encode(TEXTS, normalize_embeddings=True)
    scores = CrossEncoder(RERANKER, device="cpu").predict([(QUERY, text) for text in TEXTS])
    references = {
        "texts": TEXTS,
        "vectors": [[round(float(number), 5) for number in vector] for vector in vectors],
        "query": QUERY,
        "scores": [round(float(score), 4) for score in scores],
    }
    print(json.dumps(references, ensure_ascii=False))


if __name__ == "__main__":
    main()
