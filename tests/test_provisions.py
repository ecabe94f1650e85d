"""Holds docs/rules/provisions.md to the code: all that it names must exist."""

import ast
import json
import re

import pytest

from tests.commands import ROOT

PAGE = ROOT / "docs/rules/provisions.md"
TEXT = PAGE.read_text()
FILINGS = ["SR-PHLX-99-39", "SR-Phlx-00-01", "SR-Phlx-00-93", "SR-Amex-00-30", "SR-Amex-00-07"]
SECTIONS = dict(re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", TEXT, re.M))
# A link to a file, and then the names of what is in it.
CITATION = re.compile(r"\[[^]]+\]\(([^)]+\.(?:py|jsonl))\)((?:,? `[^`]+`)+)")


def defined(body, prefix=""):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield prefix + node.name
            yield from defined(node.body, f"{prefix}{node.name}.")
        elif isinstance(node, ast.Assign):
            yield from (prefix + ast.unparse(target) for target in node.targets)


def names_in(path):
    if path.suffix == ".jsonl":
        return {json.loads(line)["name"] for line in path.read_text().splitlines()}
    return set(defined(ast.parse(path.read_text()).body))


def provisions(filing):
    """The cells of each row, without the heads of the tables."""
    rows = re.findall(r"^\| (?!Provision \|)(.*) \|$", SECTIONS[filing], re.M)
    return [row.split(" | ") for row in rows]


@pytest.mark.parametrize("link", sorted({link for link, _ in CITATION.findall(TEXT)}))
def test_what_is_named_is_in_its_file(link):
    named = "".join(names for cited, names in CITATION.findall(TEXT) if cited == link)
    assert set(re.findall(r"`([^`]+)`", named)) - names_in(PAGE.parent / link) == set()


@pytest.mark.parametrize("filing", FILINGS)
def test_every_provision_has_a_page_code_and_a_test(filing):
    assert provisions(filing)
    for provision, page, code, test in provisions(filing):
        [target] = re.findall(r"\]\(([^)#]+\.md)", page)
        assert (PAGE.parent / target).exists(), provision
        for cell, is_test in (code, False), (test, True):
            assert not CITATION.sub("", cell).strip("; "), provision
            in_tests = {link.startswith("../../tests/") for link, _ in CITATION.findall(cell)}
            assert in_tests == {is_test}, provision
