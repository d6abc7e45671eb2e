"""A trained model in; MicroPython source and tables out.

estimator -> m2cgen's expression tree -> `lower` -> model -> `generate` -> program
"""

from kinekit_codegen.forest import IntegerForest
from kinekit_codegen.lowering import lower, reference_source
from kinekit_codegen.models import Forest, Model, RbfSvm
from kinekit_codegen.program import Cost, Program
from kinekit_codegen.svm import IntegerSvm

__all__ = ["Cost", "Forest", "Model", "Program", "RbfSvm", "generate", "lower", "reference_source"]


def generate(model: Model) -> Program:
    """The integer form of a model. Raises ValueError if 32 bits cannot hold it."""
    return IntegerForest(model) if isinstance(model, Forest) else IntegerSvm(model)
