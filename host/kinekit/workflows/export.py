"""Someone's own classifier, for their own firmware."""

from typing import Any

from numpy.typing import ArrayLike

from kinekit.errors import DataError
from kinekit_codegen.standalone import standalone_source


def export(estimator: Any, examples: ArrayLike | None = None, ram_bytes: int = 32_000) -> str:
    """The source of a MicroPython module whose `predict(values)` returns the estimator's label, in integer viper.

    `estimator` is a fitted scikit-learn classifier, or a Pipeline of scalers and one. `examples` are typical rows of
    input, from which the fixed-point scales are chosen. A forest is unrolled if that takes at most `ram_bytes`.
    """
    try:
        return standalone_source(estimator, examples, ram_bytes)
    except ValueError as error:
        raise DataError(f"Cannot export this estimator: {error}. docs/models.md lists what is supported.") from None
