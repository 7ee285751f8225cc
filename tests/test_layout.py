"""What import-linter cannot see, because it lies outside the package."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("folder", "others"), [("tests", "studies"), ("studies", "tests"), ("references", "tests|studies")]
)
def test_tests_and_studies_share_only_the_references(folder, others):
    files = list((ROOT / folder).rglob("*.py"))
    pattern = re.compile(rf"(?m)^\s*(from|import) ({others})\b")
    assert files and not [file.name for file in files if pattern.search(file.read_text(encoding="utf-8"))]
