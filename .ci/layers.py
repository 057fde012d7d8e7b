"""Checks that each layer of swm-core uses only earlier layers.

The order is that of the `mod` lines in lib.rs. A name that lib.rs exports belongs to the layer
that it comes from. Comments and tests may use anything.
"""

import re
import sys
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "swm-core" / "src"


def names_after(prefix: str, code: str) -> list[str]:
    """The first segment of each path that follows the prefix, in braces too."""
    paths = re.findall(prefix + r"(\{[^;]*\}|\w+)", code)
    return [name for path in paths for name in re.findall(r"(?<![:\w])\w+", path)]


def main() -> int:
    root = (SOURCE / "lib.rs").read_text()
    layers = re.findall(r"^(?:pub )?mod (\w+);", root, re.MULTILINE)
    home = {layer: layer for layer in layers}
    home |= {name: layer for layer in layers for name in names_after(f"pub use {layer}::", root)}
    faults = []
    for rank, layer in enumerate(layers):
        for path in sorted((SOURCE / layer).rglob("*.rs")):
            code = re.sub("//.*", "", path.read_text().split("#[cfg(test)]\nmod tests {")[0])
            used = {home[name] for name in names_after("crate::", code) if name in home}
            if "tests" not in path.relative_to(SOURCE).with_suffix("").parts:
                above = sorted(used.intersection(layers[rank + 1 :]))
                faults += [f"{path.relative_to(SOURCE)} uses {other}" for other in above]
    print(*faults or [f"{len(layers)} layers import one way"], sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
