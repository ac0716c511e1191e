import asyncio

import jinja2
import nbformat
from traitlets.config import Config
from voila.exporter import VoilaExporter

from geostat_widgets.app._notebook import voila_settings


def test_a_page_is_compiled_for_the_first_visitor_and_filled_for_each(monkeypatch, tmp_path):
    (tmp_path / "index.html.j2").write_text("Kernel {{ kernel_id }}")
    compiled, compile = [], jinja2.Environment.compile

    def counted(environment, source, *rest, **options):
        compiled.append(source)
        return compile(environment, source, *rest, **options)

    async def page(id):
        exporter = VoilaExporter(config=Config(voila_settings()), template_paths=[str(tmp_path)])
        notebook, context = nbformat.v4.new_notebook(), {"kernel_id": id}
        parts = exporter.generate_from_notebook_node(notebook, extra_context=context)
        return "".join([text async for text, _ in parts])

    monkeypatch.setattr(jinja2.Environment, "compile", counted)
    assert [asyncio.run(page(id)) for id in "ab"] == ["Kernel a", "Kernel b"]
    assert compiled == ["Kernel {{ kernel_id }}"]
