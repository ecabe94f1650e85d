"""The example notebook, in a real kernel."""

import re

import nbformat
from nbclient import NotebookClient

from tests.commands import ROOT

EXAMPLES = ROOT / "examples"


def test_the_example_notebook_runs_and_shows_what_it_says(tmp_path, monkeypatch):
    for variable in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    notebook = nbformat.read(EXAMPLES / "take_part.ipynb", as_version=4)
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": EXAMPLES}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.output_type == "stream"] == []
    results = [output.data for output in outputs if output.output_type == "execute_result"]
    run, positions, total, profits, trades = results
    assert "SPEC" in run["text/html"] and "BOT" in positions["text/plain"]
    assert total["text/plain"] == "Decimal('0.00')"
    assert any("image/png" in output.data for output in outputs)
    [row] = re.findall(r"^BOT(.*)", profits["text/plain"], re.M)
    under_30, under_50, under_80 = map(float, row.split())
    assert under_30 > under_50 > under_80
    assert "wheel_entitlement" in trades["text/html"]
