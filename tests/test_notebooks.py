"""Every notebook runs in a real kernel, offline, and is stored without outputs."""

import ast
import os
import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel

from tests.labels import labels, strings_in

FOLDER = Path(__file__).parents[1] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
LESSONS = [path for path in NOTEBOOKS if "reading-list" not in path.name]
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
# The views put these labels together from parts.
COMPOSED = {"each of 5 blocks", "tokyo, hot spot a", "age ×"}

AT_REST = """
import ipywidgets
from geostat_widgets.models._live import Engine
from geostat_widgets.views._kit.bound import Bound

widgets = list(ipywidgets.widgets.widget._instances.values())
schedulers = {Engine.of(w.model).scheduler for w in widgets if isinstance(w, Bound)}
assert schedulers, "The notebook shows no view."
for scheduler in schedulers:
    assert scheduler.settle(300), "The views did not come to rest."
    assert not scheduler.status.errors, scheduler.status.errors
"""
CLEAR = """
import ipywidgets
from geostat_widgets.views._kit.bound import Styled

for widget in list(ipywidgets.widgets.widget._instances.values()):
    if isinstance(widget, Styled):
        widget.close()
%reset -f
"""


def sources(path, kind):
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Run code in one kernel for all notebooks; give the kinds of output that it showed."""
    folder, env = tmp_path_factory.mktemp("lessons"), {**os.environ, "GEOSTAT_PICTURES": "0"}
    manager, client = start_new_kernel(cwd=folder, env=env, startup_timeout=120)

    def execute(code):
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=400)
        assert reply["content"]["status"] == "ok", "\n".join(reply["content"]["traceback"])
        assert not [m["content"]["text"] for m in messages if m["content"].get("name") == "stderr"]
        return {m["msg_type"] for m in messages}

    yield execute
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@each_lesson
def test_runs_with_no_error_or_warning(path, run):
    run(CLEAR)
    for code in sources(path, "code"):
        assert "execute_result" in run(code), "Voila would show nothing of this cell."
    run(AT_REST)


@each_notebook
def test_is_stored_without_outputs(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


@each_notebook
def test_uses_public_names_only(path):
    for code in sources(path, "code"):
        ast.parse(code)
        assert not re.search(r"[. ]_[a-z]", code)


@each_lesson
def test_has_a_folded_answer_to_each_question(path):
    text = "\n".join(sources(path, "markdown"))
    numbers = [int(number) for number in re.findall(r"\*\*Q(\d+)\.", text)]
    assert numbers == list(range(1, len(numbers) + 1))
    assert text.count("<details><summary>") == text.count("</details>") == len(numbers) >= 2


@each_lesson
def test_the_questions_name_controls_that_exist(path):
    """Bold words in a question are labels: the package's, or those of the lesson's own code."""
    questions = re.findall(r"^\*\*Q\d+\.\*\*(.*)", "\n".join(sources(path, "markdown")), re.M)
    named = {name.casefold() for name in re.findall(r"\*\*(.+?)\*\*", " ".join(questions))}
    known = labels() | strings_in("\n".join(sources(path, "code")))
    assert not named - {label.casefold() for label in known} - COMPOSED


@each_notebook
def test_needs_nothing_from_outside(path):
    text = "\n".join(sources(path, "markdown"))
    assert "$" not in text and "http" not in text
    assert all((FOLDER / target).is_file() for target in re.findall(r"\]\((.+?)\)", text))


def test_the_tour_leads_to_every_other_notebook():
    tour, *others = NOTEBOOKS
    text = "\n".join(sources(tour, "markdown"))
    assert len(others) == 16 and all(f"({path.name})" in text for path in others)


def test_the_custom_dashboard_takes_about_twenty_lines():
    [code] = sources(FOLDER / "10-own-dashboard.ipynb", "code")
    assert len([line for line in code.splitlines() if line]) <= 22
