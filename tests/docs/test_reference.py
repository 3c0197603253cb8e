from pathlib import Path
from runpy import run_path

from feelway.missions.authoring.reference import reference

DOCS = Path(__file__).parents[2] / "docs"


def test_the_reference_is_what_the_code_generates():
    is_current = (DOCS / "reference.md").read_text("utf-8") == reference()
    assert is_current, "Run: python -m feelway.missions.authoring.reference docs/reference.md"


def test_the_python_api_is_what_the_docstrings_say():
    is_current = (DOCS / "api.md").read_text("utf-8") == run_path(DOCS / "site" / "api.py")["page"]()
    assert is_current, "Run: python docs/site/api.py"
