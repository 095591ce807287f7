import re

import pytest

from tests.support.reference_pages import DOCS, REFERENCE, cookbook_page, tables_page
from tests.support.using import rows
from tests.test_layout import MAY_IMPORT

PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in (
        *DOCS.rglob("*.md"),
        DOCS.parent / "README.md",
        *DOCS.parent.glob("[me]*/**/README.md"),
    )
}
QUERIES = {
    f"{path.parent.name}/{path.name}-{number}": query
    for path, text in sorted(PAGES.items())
    if path.name != "cookbook.md"
    for number, query in enumerate(re.findall(r"```sql\n(.*?)```", text, re.S))
    if not query.startswith("attach")
}


def test_the_reference_pages_are_current(empty_warehouse):
    """This also shows any change of a public table. `make docs` rewrites the pages."""
    assert PAGES[REFERENCE / "tables.md"] == tables_page(empty_warehouse)
    assert PAGES[REFERENCE / "cookbook.md"] == cookbook_page()


@pytest.mark.parametrize("name", QUERIES)
def test_the_queries_in_the_docs_give_rows(cluster_warehouse, name):
    assert rows(cluster_warehouse, QUERIES[name])


def test_links_lead_to_files_and_headings():
    for path, text in PAGES.items():
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            target = (path.parent / file).resolve() if file else path
            assert target.exists(), (path.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", PAGES[target].lower(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_every_picture_is_shown_and_every_page_is_in_the_contents():
    shown = {
        (path.parent / file).resolve()
        for path, text in PAGES.items()
        for file in re.findall(r'[("]([\w./-]+\.png)[)"]', text)
    }
    assert shown == set((DOCS / "images").iterdir())
    listed = {DOCS / file for file in re.findall(r"\]\((.*?)\)", PAGES[DOCS / "README.md"])}
    assert set(DOCS.rglob("*.md")) - listed == {DOCS / "README.md"}


def test_the_code_points_only_at_pages_that_exist():
    # Not every folder: `make test-lowest` installs other projects' code under build/.
    folders = (*MAY_IMPORT, "benchmarks", "examples", "ionograd", "models", "tests")
    files = (
        file
        for folder in folders
        for file in (DOCS.parent / folder).rglob("*")
        if file.suffix in (".py", ".toml", ".ipynb")
    )
    texts = (file.read_text(encoding="utf-8") for file in files)
    named = {name for text in texts for name in re.findall(r"docs/([\w/-]+\.md)", text)}
    assert named and [name for name in named if not (DOCS / name).exists()] == []
