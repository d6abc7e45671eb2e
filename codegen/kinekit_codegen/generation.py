"""Which back end serves which model."""

from kinekit_codegen.forest import CompactForest, UnrolledForest
from kinekit_codegen.linear import IntegerLinear
from kinekit_codegen.models import Forest, Linear, Model, Neighbours, PolynomialSvm, RbfSvm
from kinekit_codegen.neighbours import IntegerNeighbours
from kinekit_codegen.polynomial import IntegerPolynomialSvm
from kinekit_codegen.program import Program
from kinekit_codegen.rbf import IntegerRbfSvm


def generate(model: Model, ram_bytes: int = 0) -> Program:
    """The fastest integer form that fits in `ram_bytes`, or else the smallest. All forms give the same answers.

    Raises ValueError if 32 bits cannot hold the model.
    """
    match model:
        case Forest():
            unrolled = UnrolledForest(model)
            return unrolled if unrolled.can_compile and unrolled.cost.ram_bytes <= ram_bytes else CompactForest(model)
        case RbfSvm():
            return IntegerRbfSvm(model)
        case PolynomialSvm():
            return IntegerPolynomialSvm(model)
        case Linear():
            return IntegerLinear(model)
        case Neighbours():
            return IntegerNeighbours(model)
