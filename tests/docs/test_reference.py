from pathlib import Path

from feelway.missions.authoring.reference import reference


def test_the_reference_is_what_the_code_generates():
    page = Path(__file__).parents[2] / "docs" / "reference.md"
    is_current = page.read_text("utf-8") == reference()
    assert is_current, "Run: python -m feelway.missions.authoring.reference docs/reference.md"
