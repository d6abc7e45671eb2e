"""A trained model in; MicroPython source and tables out.

estimator -> m2cgen's expression tree -> `lower` -> model -> `generate` -> program
"""

from kinekit_codegen.generation import generate
from kinekit_codegen.lowering import lower, reference_source
from kinekit_codegen.models import Forest, Linear, Model, Neighbours, PolynomialSvm, RbfSvm
from kinekit_codegen.program import Cost, Program

__all__ = [
    "Cost",
    "Forest",
    "Linear",
    "Model",
    "Neighbours",
    "PolynomialSvm",
    "Program",
    "RbfSvm",
    "generate",
    "lower",
    "reference_source",
]
