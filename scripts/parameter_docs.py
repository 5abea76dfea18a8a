"""Prints docs/parameters.md from what the built nodes say with --help."""

import re
import subprocess
from dataclasses import dataclass, field

from suite import NODES, default_bin

INTRODUCTION = """\
# Parameters

Set them with `-p name:=value` or in a [parameter file](launch.md#parameter-files). Those marked †
also change through `ros2 param set`, which refuses a bad value with the reason. `rosar image` takes
the imager's with `--set` or `--params-file`. `python scripts/parameter_docs.py` writes this page
from the nodes' `--help`."""

ENTRY = re.compile(r"^  (\S+): (.*?)  \((.*)\)\n      (.*)$", re.MULTILINE)
HEADER = ["| Name | Default | Values | Meaning |", "|---|---|---|---|"]


@dataclass(frozen=True)
class Parameter:
    name: str
    default: str
    values: str
    meaning: str
    live: bool = field(compare=False)

    def label(self) -> str:
        return f"`{self.name}`" + "†" * self.live

    def row(self) -> str:
        cells = [self.label(), self.default, self.values, self.meaning]
        return f"| {' | '.join(cells)} |".replace("|  |", "| |")


def parameters(node: str) -> list[Parameter]:
    text = subprocess.check_output([default_bin() / node, "--help"], text=True)
    found = []
    for name, default, traits, meaning in ENTRY.findall(text):
        # The first trait is the type, which the default shows.
        _, _, values = traits.removesuffix(", live").partition(", ")
        values = values.removeprefix("one of ")
        live = traits.endswith(", live")
        found.append(Parameter(name, default, values, meaning.removesuffix("."), live))
    return found


def page() -> str:
    nodes = {node: parameters(node) for node in sorted(NODES)}
    common = [p for p in nodes["imager"] if all(p in own for own in nodes.values())]
    lines = [INTRODUCTION, "", "## Every node", "", *HEADER, *(p.row() for p in common)]
    above: set[Parameter] = set()
    for node, taken in nodes.items():
        own = [p for p in taken if p not in common]
        lines += ["", f"## {node}", ""]
        if repeated := [p.label() for p in own if p in above]:
            lines += [f"As above: {', '.join(repeated)}.", ""]
        lines += HEADER + [p.row() for p in own if p not in above]
        above.update(own)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(page(), end="")
