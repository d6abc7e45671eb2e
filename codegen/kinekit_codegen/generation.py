"""Which back end serves which model."""

from typing import Any

from kinekit_codegen import thumb
from kinekit_codegen.forest import CompactForest, UnrolledForest
from kinekit_codegen.linear import IntegerLinear
from kinekit_codegen.models import Forest, Linear, Model, Neighbours, PolynomialSvm, RbfSvm
from kinekit_codegen.neighbours import IntegerNeighbours
from kinekit_codegen.polynomial import IntegerPolynomialSvm
from kinekit_codegen.program import Cost, Program
from kinekit_codegen.rbf import IntegerRbfSvm
from kinekit_codegen.thumb.forest import ThumbForest
from kinekit_codegen.thumb.linear import ThumbLinear
from kinekit_codegen.thumb.neighbours import ThumbNeighbours
from kinekit_codegen.thumb.svm import ThumbPolynomialSvm, ThumbRbfSvm

_IN_VIPER: dict[type, Any] = {
    RbfSvm: IntegerRbfSvm,
    PolynomialSvm: IntegerPolynomialSvm,
    Linear: IntegerLinear,
    Neighbours: IntegerNeighbours,
}
_IN_THUMB: dict[type, Any] = {
    RbfSvm: ThumbRbfSvm,
    PolynomialSvm: ThumbPolynomialSvm,
    Linear: ThumbLinear,
    Neighbours: ThumbNeighbours,
}


def generate(model: Model, ram_bytes: int = 0, architecture: str | None = None) -> Program:
    """Thumb for an Arm `architecture`, unless the model is too wide for it. Otherwise viper, which runs anywhere: the
    fastest form that fits in `ram_bytes`, or else the smallest. All forms give the same answers.

    Raises ValueError if 32 bits cannot hold the model.
    """
    if isinstance(model, Forest):
        if architecture in thumb.ARCHITECTURES and (table := ThumbForest(model)).can_jump:
            return table
        unrolled = UnrolledForest(model)
        return unrolled if unrolled.can_compile and unrolled.cost.ram_bytes <= ram_bytes else CompactForest(model)
    program: Program = _back_end(type(model), model.feature_count, model.class_count, architecture)(model)
    return program


def cost_of_shape(form: type, row_count: int, feature_count: int, class_count: int, architecture: str) -> Cost:
    """Of a model that is not yet trained, with so many vectors, points or rows of weights. Not for a forest."""
    cost: Cost = _back_end(form, feature_count, class_count, architecture).cost_of(
        row_count, feature_count, class_count
    )
    return cost


def _back_end(form: type, feature_count: int, class_count: int, architecture: str | None) -> Any:
    is_thumb = architecture in thumb.ARCHITECTURES and _IN_THUMB[form].takes(feature_count, class_count)
    return (_IN_THUMB if is_thumb else _IN_VIPER)[form]
