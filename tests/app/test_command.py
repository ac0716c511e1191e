import json
import socket
import webbrowser
from pathlib import Path

import nbformat
import pytest

import geostat_widgets as gw
from benchmarks.startup import heavy_imports
from geostat_widgets.app import _command, _listening, _serving
from geostat_widgets.app._command import main
from geostat_widgets.app._listening import listen, token_for
from geostat_widgets.app._notebook import MOST_MESSAGE_BYTES, binder_files
from geostat_widgets.geodata._reading import MOST_BYTES

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{k % 5 * 90},{k // 5 * 70},{k * 7 % 11 + 1},w{k}\n" for k in range(20))
    Path("wells.csv").write_text(f"x,y,depth,name\n{rows}")
    Path("unnamed.csv").write_text(f"p,q,depth,name\n{rows}")
    Path("empty.csv").touch()
    gw.KrigingModel("wells.csv", family="Cir").save("wells.geostat")
    Path("cut.geostat").write_bytes(Path("wells.geostat").read_bytes()[:200])


@pytest.fixture(autouse=True)
def served(monkeypatch):
    """Stand in for Voila, and gather the notebooks that it is given."""
    notebooks = []
    monkeypatch.setattr(_serving, "serve", lambda path, *_, **__: notebooks.append(code_in(path)))
    monkeypatch.setattr(_command.signal, "signal", lambda *_: None)
    monkeypatch.setattr(webbrowser, "open", lambda link: None)
    return notebooks


def code_in(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return notebook.cells[0].source


def arguments_of(code, monkeypatch):
    calls = []
    with monkeypatch.context() as patch:
        patch.setattr(gw, "explore", lambda data, **options: calls.append((data, options)))
        exec(code, {})
    return calls[0]


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("missing.csv", "missing.csv cannot be opened"),
        (".", "is a folder"),
        ("empty.csv", "empty"),
        ("unnamed.csv", "with --x and --y"),
        ("wells.csv --value height", "no column 'height'. Choose from: "),
        ("wells.csv --value name", "does not hold numbers"),
        ("wells.csv --crs nowhere", "nowhere"),
        ("wells.csv --censored guess", "--censored guess is unknown"),
        ("--value gold", "no column 'gold'"),
        ("--crs 4326", "--crs says how to read a file"),
        ("cut.geostat", "damaged"),
        ("wells.geostat --x 1", "Leave out --x"),
        ("--port 70000", "from 0 to 65535"),
        ("--hide legend", "choose from data, "),
        ("--token a --no-token", "not allowed with"),
        ("publish wells.csv site", "not a saved analysis"),
        ("publish cut.geostat site", "damaged"),
        ("publish wells.geostat wells.csv", "Name a folder"),
        ("publish wells.geostat", "DIR"),
        ("lessons wells.csv", "Name a folder"),
    ],
)
def test_a_mistake_gets_one_line_and_starts_nothing(line, message, capsys, served):
    assert main(line.split()) == 1
    out, error = capsys.readouterr()
    assert message in error and error.startswith("geostat-widgets: ") and error.count("\n") == 1
    assert not out and not served and not Path("site").exists()


def test_a_busy_port_is_refused_if_asked_for_and_else_passed_over(capsys, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["--port", str(port)]) == 1
        assert f"Port {port} is in use" in capsys.readouterr().err
        monkeypatch.setattr(_listening, "FIRST_PORT", port)
        with listen("127.0.0.1", None) as door:
            assert door.getsockname()[1] > port


def test_other_computers_need_a_token_unless_it_is_waived():
    assert token_for("127.0.0.1", None, open_to_all=False) == ""
    assert token_for("0.0.0.0", None, open_to_all=True) == ""
    assert token_for("0.0.0.0", "chalk", open_to_all=False) == "chalk"
    drawn = [token_for(h, t, open_to_all=False) for h, t in [("::", None), ("127.0.0.1", "")]]
    assert len(set(drawn)) == 2 and min(map(len, drawn)) >= 16


def test_flags_reach_the_notebook_as_values_and_never_as_code(served, monkeypatch):
    odd = "it's \"odd\"'); raise SystemExit #"
    Path("unnamed.csv").rename(name := "it's here.csv")
    flags = ["--x", "2", "--y", "P", "--crs", "28992", "--value", "depth", "--title", odd]
    assert main([name, *flags, "--port=0"]) == 0
    data, options = arguments_of(served[0], monkeypatch)
    assert (data.geometry[1].x, data.geometry[1].y, data.crs.to_epsg()) == (0, 90, 28992)
    assert options == {"value": "depth", "title": odd}


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert (
        f'version = "{capsys.readouterr().out.split()[1]}"' in (ROOT / "pyproject.toml").read_text()
    )


def test_neither_the_package_nor_the_launcher_loads_anything_heavy():
    code = (
        "import geostat_widgets\n"
        "from geostat_widgets.app import _command, _kernels, _serving\n"
        "_serving.serve = lambda *_, **__: None\n"
        "assert _command.main(['--port=0', '--no-browser']) == 0"
    )
    assert heavy_imports(code) == []
    assert heavy_imports("import numpy") == ["numpy"]


def test_a_published_folder_holds_the_analysis_and_the_authors_choices(served, monkeypatch):
    flags = ["--title", "井戸", "--text", "Deep.", "--hide", "data,export", "--no-uploads"]
    assert main(["publish", "wells.geostat", "site", *flags]) == 0
    assert main(["site", "--port=0"]) == 0
    path, options = arguments_of(served[0], monkeypatch)
    assert gw.load(Path("site", path)).family == "Cir"
    assert options == {
        "title": "井戸",
        "text": "Deep.",
        "hide": ["data", "export"],
        "uploads": False,
    }
    lines = Path("site/requirements.txt").read_text().splitlines()
    [requirement] = [line for line in lines if not line.startswith("#")]
    assert requirement.startswith("./") and Path("site", requirement).is_file()
    assert not any(bytes(Path.cwd()) in content for content in contents("site").values())


def test_publishing_overwrites_only_when_told_to(capsys):
    Path("site").mkdir()
    Path("site/README.md").write_text("Mine")
    Path("site/notes.txt").write_text("Mine")
    before = contents("site")
    assert main(["publish", "wells.geostat", "site"]) == 1
    assert "README.md already" in capsys.readouterr().err and contents("site") == before
    assert main(["publish", "wells.geostat", "site", "--overwrite"]) == 0
    assert Path("site/README.md").read_text() != Path("site/notes.txt").read_text() == "Mine"


def test_lessons_are_copied_and_a_students_work_is_kept(capsys):
    names = sorted(path.name for path in (ROOT / "notebooks").glob("*.ipynb"))
    Path("course").mkdir()
    Path("course", names[0]).write_text("My answers")
    assert main(["lessons", "course"]) == 0
    assert names[0] in capsys.readouterr().out
    assert Path("course", names[0]).read_text() == "My answers"
    for name in names[1:]:
        assert Path("course", name).read_bytes() == (ROOT / "notebooks" / name).read_bytes()


def test_binder_opens_the_same_dashboard_with_the_same_limit(served, monkeypatch):
    data, _ = arguments_of(code_in(ROOT / "binder" / "dashboard.ipynb"), monkeypatch)
    settings = json.loads((ROOT / "binder" / "jupyter_server_config.json").read_text())
    limit = settings["ServerApp"]["tornado_settings"]["websocket_max_message_size"]
    assert data.attrs["dataset"] == "meuse" and limit == MOST_MESSAGE_BYTES > MOST_BYTES
    for name, text in binder_files().items():
        assert (ROOT / "binder" / name).read_text(encoding="utf-8") == text
