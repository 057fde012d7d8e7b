"""Builds and runs `swm`."""

import json
import subprocess
from functools import cache
from pathlib import Path

from model import Json


@cache
def binary() -> str:
    command = ["cargo", "build", "--release", "--bin", "swm", "--message-format=json"]
    built = subprocess.run(command, cwd=Path(__file__).parent, check=True, stdout=subprocess.PIPE)
    messages = map(json.loads, built.stdout.splitlines())
    return next(str(message["executable"]) for message in messages if message.get("executable"))


def solve(path: Path, *options: str) -> Json:
    """The result for a problem, or for a matrix with its weights beside it, on one thread."""
    weights = path.with_suffix(".weights")
    command = ["solve", str(path)] if path.suffix == ".json" else ["abmp", "solve", str(path)]
    if path.suffix != ".json" and weights.exists():
        command += ["--weights", str(weights)]
    command += ["--json", "--threads", "1", *options]
    done = subprocess.run([binary(), *command], check=True, stdout=subprocess.PIPE)
    result: Json = json.loads(done.stdout)
    return result
