"""Calls each tool that an MCP server lists, with the official client, and prints the results as one JSON object.

Usage: mcp_client.py ARGUMENTS_BY_TOOL COMMAND...
"""

import asyncio
import json
import sys
from typing import Any

from mcp import Client, StdioServerParameters


async def main(arguments: dict[str, Any], command: str, *flags: str) -> None:
    results = {}
    async with Client(StdioServerParameters(command=command, args=list(flags))) as client:
        for tool in (await client.list_tools()).tools:
            results[tool.name] = (await client.call_tool(tool.name, arguments[tool.name])).structured_content
    print(json.dumps(results))


if __name__ == "__main__":
    asyncio.run(main(json.loads(sys.argv[1]), *sys.argv[2:]))
