"""Prints docs/parameters.md from what the built nodes say with --help."""

import re
import subprocess

from suite import NODES, default_bin

INTRODUCTION = """\
# Parameters

Set them with `-p name:=value` or in a parameter file, as `config/rover.yaml` does. Those marked
*live* also change through `ros2 param set`, which refuses a bad value with the reason. A node's
`--help` prints its part of this page. `rosar image` takes the imager's with `--set name=value` and
`--params-file`.

`python scripts/parameter_docs.py` writes this page, and a test holds it against the nodes."""

ENTRY = re.compile(r"^  (\S+): (.*?)  \((.*)\)\n      (.*)$", re.MULTILINE)


def rows(node: str) -> list[str]:
    text = subprocess.check_output([default_bin() / node, "--help"], text=True)
    return ["| `{}` | `{}` | {} | {} |".format(*entry) for entry in ENTRY.findall(text)]


def page() -> str:
    tables = {node: rows(node) for node in sorted(NODES)}
    common = [row for row in tables["imager"] if all(row in t for t in tables.values())]
    sections = {"Every node": common}
    sections |= {node: [r for r in t if r not in common] for node, t in tables.items()}
    lines = [INTRODUCTION]
    for title, table in sections.items():
        lines += ["", f"## {title}", "", "| Name | Default | Values | Meaning |"]
        lines += ["|---|---|---|---|", *table]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(page(), end="")
