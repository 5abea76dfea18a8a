import re

import parameter_docs
from suite import CHECKOUT


def test_the_parameter_page_is_current():
    written = (CHECKOUT / "docs" / "parameters.md").read_text()
    assert written == parameter_docs.page(), "run scripts/parameter_docs.py"


def test_links_lead_somewhere():
    readme = CHECKOUT / "README.md"
    pages = sorted((CHECKOUT / "docs").glob("*.md"))
    linked = set()
    for page in [readme, *pages]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
            if page == readme:
                linked.add((page.parent / target).resolve())
    assert linked >= set(pages), "the README lists every page"
