"""The method tells of every setting that changes a number, and cites what it uses."""

import re

import pytest

import geostat_widgets as gw
from geostat_widgets.reports._accounts import account_of
from geostat_widgets.reports._content import REFERENCES, cited_in
from geostat_widgets.reports._report import method_of
from tests.reports import cases
from tests.reports.settings import TOLD, UNTOLD

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
KINDS = [name for name in gw.__all__ if name.endswith("Model")]
CITATION = re.compile(r"[A-Z]\w+(?: and [A-Z]\w+| et al\.)? \(?(?:(?:19|20)\d\d|n\.d\.)[);]")


def method(model):
    paragraphs = method_of(model)
    assert all(isinstance(paragraph, str) for paragraph in paragraphs), paragraphs
    text = " ".join(paragraphs)
    cited = {words.replace("(", "")[:-1] for words in CITATION.findall(text)}
    assert sorted(REFERENCES[words] for words in cited) == sorted(cited_in(text))
    assert not re.search(r"\bNone\b|\bnan\b|[{}]|  |\d\.\d{8}", text)
    return text


@pytest.mark.parametrize("kind", KINDS)
def test_every_setting_is_told_or_known_to_change_no_number(kind):
    assert sorted(cases.MAKERS[kind]().settings) == sorted([*TOLD[kind], *UNTOLD[kind]])


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind in TOLD for name in TOLD[kind]])
def test_a_setting_that_changes_a_number_changes_the_method(kind, name):
    value, words, where = TOLD[kind][name]
    model = cases.MAKERS[kind](**where)
    assert words not in method(model)
    model.update(**{name: value})
    assert words in method(model)


@pytest.mark.parametrize("kind", UNTOLD)
def test_the_settings_that_are_not_told_change_no_number(kind):
    plain, model = cases.MAKERS[kind](), cases.MAKERS[kind]()
    numbers = account_of(model).numbers
    expected = list(numbers(plain))
    for name, value in UNTOLD[kind].items():
        model.update(**{name: value})
        assert list(numbers(model)) == expected != [], name


CHOICES = [
    (kind, name)
    for kind in TOLD
    for name, trait in getattr(gw, kind).class_traits().items()
    if name in TOLD[kind] and hasattr(trait, "choices") and name not in ("mesh_level", "layer")
]


@pytest.mark.parametrize(("kind", "name"), CHOICES)
def test_each_choice_has_words_of_its_own(kind, name):
    model, texts = cases.MAKERS[kind](**TOLD[kind][name].where), []
    for choice in model.traits()[name].choices:
        model.update(**{name: choice})
        paragraphs = method_of(model)
        assert "Error" not in str(paragraphs), choice
        if all(isinstance(paragraph, str) for paragraph in paragraphs):
            texts.append(re.sub(r"[\d.,]+", "", method(model)))
    assert len(set(texts)) == len(texts) > 1
