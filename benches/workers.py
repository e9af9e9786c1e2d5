"""How the time for a queue of slow sites falls with more workers. It starts moto, and needs tests/requirements.txt."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

import boto3
from loopback import Files, serve
from moto.server import ThreadedMotoServer

SITEMILL = os.environ.get("SITEMILL", "target/release/sitemill")
SITES, PAGES, REPLY_SECONDS = 16, 20, 0.3


class SlowChains(Files):
    """Each folder is a site whose pages link to the next."""

    def do_GET(self) -> None:
        name = self.path.rsplit("/", 1)[1] or "0"
        if not name.isdigit():
            return self.send_error(404)
        time.sleep(REPLY_SECONDS)
        body = f"<h1>Page {self.path}</h1><p>Its text. <a href={min(int(name) + 1, PAGES - 1)}>Next</a>".encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


def seconds_with(workers: int, origin: str, work: Path) -> float:
    queue = boto3.client("sqs").create_queue(QueueName=f"jobs-{workers}")["QueueUrl"]
    files = [work / f"{site}.json" for site in range(SITES)]
    for site, file in enumerate(files):
        file.write_text(json.dumps({"startUrls": [f"{origin}/{site}/"], "s3Uri": f"s3://data/{workers}/{site}"}))
    subprocess.run([SITEMILL, "submit", *files, "--queue", queue], check=True, capture_output=True)
    began = time.monotonic()
    command = [SITEMILL, "worker", "--queue", queue, "--jobs", "1", "--until-empty"]
    processes = [subprocess.Popen(command, stderr=subprocess.PIPE, text=True) for _ in range(workers)]
    done = sum(process.communicate()[1].count(f"done: {PAGES} pages") for process in processes)
    if done != SITES:
        raise SystemExit(f"only {done} of {SITES} sites were done")
    return time.monotonic() - began


def main() -> None:
    moto = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    moto.start()
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        del os.environ[name]
    os.environ.update(
        AWS_ENDPOINT_URL=f"http://127.0.0.1:{moto.get_host_and_port()[1]}",
        AWS_ACCESS_KEY_ID="dummy",
        AWS_SECRET_ACCESS_KEY="dummy",
        AWS_DEFAULT_REGION="us-east-1",
        AWS_EC2_METADATA_DISABLED="true",
        SITEMILL_ALLOW_PRIVATE="1",
    )
    boto3.client("s3").create_bucket(Bucket="data")
    with tempfile.TemporaryDirectory() as work, serve(SlowChains) as origin:
        one, four = (seconds_with(workers, origin, Path(work)) for workers in (1, 4))
    moto.stop()
    print(f"one worker {one:.1f} s, four workers {four:.1f} s: {one / four:.2f} times as fast")


if __name__ == "__main__":
    main()
