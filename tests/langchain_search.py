"""Prints, as JSON, the document that LangChain's QdrantVectorStore finds nearest to a vector.

Usage: langchain_search.py GRPC_PORT COLLECTION VECTOR_AS_JSON
"""

import json
import sys

from langchain_core.embeddings import Embeddings
from langchain_qdrant import QdrantVectorStore
from qdrant_client import QdrantClient


class Given(Embeddings):
    def __init__(self, vector: list[float]) -> None:
        self.vector = vector

    def embed_documents(self, texts: list[str]) -> list[list[float]]:
        return [self.vector for _ in texts]

    def embed_query(self, text: str) -> list[float]:
        return self.vector


def main(port: str, collection: str, vector: str) -> None:
    client = QdrantClient(host="127.0.0.1", grpc_port=int(port), prefer_grpc=True, check_compatibility=False)
    [nearest] = QdrantVectorStore(client, collection, Given(json.loads(vector))).similarity_search("", k=1)
    print(json.dumps({"page_content": nearest.page_content, "metadata": nearest.metadata}))


if __name__ == "__main__":
    main(*sys.argv[1:])
