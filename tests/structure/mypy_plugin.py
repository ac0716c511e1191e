"""Lets mypy check the keywords of ``model.update(...)``, which no signature can list."""

from itertools import chain

from mypy.errorcodes import CALL_ARG
from mypy.plugin import Plugin
from mypy.types import Instance, TypeVarType, get_proper_type

MODEL = "geostat_widgets.models._model.Model"
SETTING = "traitlets.traitlets.TraitType"


def check_keywords(call):
    model = get_proper_type(call.type)
    model = get_proper_type(model.upper_bound) if isinstance(model, TypeVarType) else model
    if isinstance(model, Instance) and model.type.has_base(MODEL):
        for name in filter(None, chain(*call.arg_names)):
            member = model.type.get(name)
            kind = get_proper_type(member and member.type)
            if not (isinstance(kind, Instance) and kind.type.has_base(SETTING)):
                message = f'"{model.type.name}" has no setting "{name}"'
                call.api.fail(message, call.context, code=CALL_ARG)
    return call.default_return_type


class Settings(Plugin):
    def get_method_hook(self, fullname):
        return check_keywords if fullname.endswith(".update") else None


def plugin(version):
    return Settings
