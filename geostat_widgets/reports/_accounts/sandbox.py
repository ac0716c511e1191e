"""The report of the sandbox. It keeps the secret until the truth is revealed."""

from collections.abc import Iterator

from ...core._messages import counted, number
from ...models._sandbox import SIDE, SandboxModel
from .._content import Account, Figure, percent
from . import kriging, kriging_method
from .shared import family_name, parameters


def verdict(model: SandboxModel) -> Iterator[str]:
    yield (
        f"A simulated field was kriged from {counted(len(model.sampled), 'sample')}. In "
        f"cross-validation, the root mean square error is {number(model.validation.rmse)}."
    )
    if model.revealed:
        yield (
            f"Against the true field it is {number(model.score.rmse)}, and the 95 % intervals "
            f"hold {percent(model.score.coverage)} of the true values. With the true variogram, "
            f"these would be {number(model.true_score.rmse)} and "
            f"{percent(model.true_score.coverage)}."
        )


def figures(model: SandboxModel) -> Iterator[Figure]:
    yield Figure("prediction", "The kriged field, under the samples.")
    if model.revealed:
        yield Figure("truth", "The field that was sampled.")
        yield Figure("error", "The prediction less the truth.")
    yield from kriging.charts(model)


def field(model: SandboxModel) -> Iterator[str]:
    yield (
        f"A Gaussian random field was simulated on a square of side {SIDE:,.0f} with the seed "
        f"{model.seed}, and measured in {counted(len(model.sampled), 'cell')}."
    )
    if model.revealed:
        true = model.true_variogram
        shape = family_name(true.family, true.smoothness)
        yield f"Its variogram, {shape}, had {parameters(model, true)}."


def kriged(model: SandboxModel) -> Iterator[str]:
    yield from kriging_method.estimator(model, "every cell")


ACCOUNT = Account(
    SandboxModel,
    lambda model: "Kriging a simulated field",
    finding={"The map": verdict},
    figures=figures,
    tables={},
    validation={"Cross-validation": kriging.validation},
    method={
        "The field": field,
        "The variogram": kriging_method.variogram,
        "The prediction": kriged,
        "The validation": kriging_method.validation,
    },
    numbers=lambda model: (),
)
