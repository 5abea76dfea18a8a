"""Holds the manual against the built programs and the sources."""

import functools
import re
import subprocess
import sys

import parameter_docs
import pytest
import rosar_plan
from suite import CHECKOUT, NODES, default_bin

README = CHECKOUT / "README.md"
PAGES = sorted((CHECKOUT / "docs").glob("*.md"))
MANUAL = [README, *PAGES, CHECKOUT / "weights" / "README.md"]

# Names that the manual takes from other people's software.
FOREIGN = {
    "--share",
    "--short",
    "--rm",
    "--snapshot-mode",
    "--start-offset",
    "--start-paused",
    "backprojection_cart_2d",
    "backprojection_polar_2d",
    "guard_theta",
    "net.core.rmem_max",
    "rosbag2_storage_mcap",
    "slam_params_file",
}
FENCED = re.compile(r"^```.*?\n(.*?)^```", re.MULTILINE | re.DOTALL)
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
FILE = re.compile(r".*\.(bash|bin|cfg|csv|db3|go|json|md|npy|pgm|png|py|tum|xml|yaml)")


@functools.cache
def help_of(program, *command):
    return subprocess.check_output(
        [default_bin() / program, *command, "--help"], text=True
    )


@functools.cache
def flags_by_command(*command):
    """The flags of this rosar command, and of each below it."""
    text = help_of("rosar", *command)
    found = {command: set(re.findall(r"^ +(?:-\w, )?(--\S+)", text, re.MULTILINE))}
    below = text.partition("Available Commands:\n")[2].partition("\n\n")[0]
    for line in below.splitlines():
        if line.split()[0] not in ("help", "completion"):
            found |= flags_by_command(*command, line.split()[0])
    return found


@functools.cache
def all_flags():
    demo = [sys.executable, CHECKOUT / "scripts" / "demo.py", "--help"]
    others = help_of("imager") + subprocess.check_output(demo, text=True)
    return set(FLAG.findall(others)).union(*flags_by_command().values())


@functools.cache
def parameters():
    return {p.name for node in NODES for p in parameter_docs.parameters(node)}


@functools.cache
def source_words():
    """Every word in a Go string or tag, a message, a launch file or a shipped file."""
    texts = []
    for folder in ("cmd", "internal", "nodes"):
        for path in (CHECKOUT / folder).rglob("*.go"):
            if not path.name.endswith("_test.go"):
                texts += re.findall(r'"(?:[^"\\\n]|\\.)*"', path.read_text())
    for pattern in ("msgs/msg/*.msg", "launch/*.py", "config/**/*.yaml"):
        texts += [path.read_text() for path in CHECKOUT.glob(pattern)]
    return set(re.findall(r"\w+", " ".join(texts)))


def code_in(text):
    """The lines of a page's code blocks, and its code spans."""
    blocks = "".join(FENCED.findall(text)).replace("\\\n", " ")
    spans = re.findall(r"`([^`]+)`", FENCED.sub("", text))
    return blocks.splitlines() + [" ".join(span.split()) for span in spans]


def wrong_flags(code):
    call = re.match(r"(?:\$ )?(?:\S*/)?rosar ([a-z]+)( [a-z]+)?", code)
    if not call:
        return set(FLAG.findall(code)) - all_flags()
    commands = flags_by_command()
    flags = commands.get(tuple(call[0].split()[-2:])) or commands.get((call[1],))
    if flags is None:
        return {f"rosar {call[1]}"}
    return set(FLAG.findall(code)) - flags


def wrong_parameters(code):
    named = re.findall(r"(?:--set (?:'|\w+:)?|-p |param set /\w+ )([a-z][\w.]*)", code)
    wrong = set(named) - parameters() - {"name"}  # as in -p name:=value

    arguments = {name for file in rosar_plan.ARGUMENTS.values() for name in file}
    wrong |= set(re.findall(r"([\w.]+):=", code)) - parameters() - arguments - {"name"}

    alone = re.fullmatch(r"([a-z]\w*(?:\.[a-z_]+)*(?:\.\*)?)(?:(?:: |=)\S+)?", code)
    if alone and not FILE.fullmatch(alone[1]) and not is_known(alone[1]):
        wrong.add(alone[1])
    return wrong


def is_known(name):
    """Whether a name on its own is a parameter, a group of them, a key or a counter."""
    if name.endswith(".*"):
        return any(p.startswith(name[:-1]) for p in parameters())
    if name.startswith("rover."):  # keys of a scene file
        return set(name.split(".")) <= source_words()
    if "." in name:
        return name in parameters()
    return "_" not in name or name in source_words()


def wrong_targets(code):
    makefile = (CHECKOUT / "Makefile").read_text()
    targets = re.findall(r"(?:^|\()make (?:-s )?([a-z][\w-]*)", code)
    return {f"make {t}" for t in targets if f"\n{t}:" not in makefile}


def wrong_names(text):
    wrong = set()
    for code in code_in(text):
        wrong |= wrong_flags(code) | wrong_parameters(code) | wrong_targets(code)
    return wrong - FOREIGN


def links_in(text):
    return re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text)


def anchors_in(text):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", text), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}


def broken_links(page, text):
    broken = set()
    for file, anchor in links_in(text):
        target = page.parent / file if file else page
        if not target.exists():
            broken.add(file)
        elif anchor and anchor not in anchors_in(target.read_text()):
            broken.add(f"{file}#{anchor}")
    return broken


def test_the_parameter_page_is_current():
    written = (CHECKOUT / "docs" / "parameters.md").read_text()
    assert written == parameter_docs.page(), "run scripts/parameter_docs.py"


@pytest.mark.parametrize("page", MANUAL, ids=lambda p: str(p.relative_to(CHECKOUT)))
def test_names_exist_and_links_lead_somewhere(page):
    text = page.read_text()
    assert wrong_names(text) | broken_links(page, text) == set()


def test_the_readme_lists_every_page():
    linked = {CHECKOUT / file for file, _ in links_in(README.read_text())}
    assert linked >= set(PAGES)


@pytest.mark.parametrize(
    ("text", "wrong"),
    [
        ("Judge `detect.behind_walls` by eye.", "detect.behind_walls"),
        ("Set `dettect.*`.", "dettect.*"),
        ("Raise `maximum_range`.", "maximum_range"),
        ("Try `fill_gap: false`.", "fill_gap"),
        ("`--set windows=hann`", "windows"),
        ("`rosar doctor --set encoder:prot=can0`", "prot"),
        ("```sh\nros2 param set /motor_ctrl speed 10\n```", "speed"),
        ("`ros2 launch rosar sim.launch.py rvis:=true`", "rvis"),
        ("Add `--sharpen`.", "--sharpen"),
        ("```sh\nrosar image bag \\\n  --choose 2\n```", "--choose"),  # tune's
        ("`rosar bag info --out x`", "--out"),
        ("`rosar draw`", "rosar draw"),
        ("`make everything`", "make everything"),
        ("[a page](nowhere.md)", "nowhere.md"),
        ("[a section](docs/radar.md#nowhere)", "docs/radar.md#nowhere"),
    ],
)
def test_a_mistake_is_found(text, wrong):
    assert wrong_names(text) | broken_links(README, text) == {wrong}
