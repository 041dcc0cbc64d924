"""Warning that an input was probably not read as it was meant."""

import os
import sys
import warnings
from types import FrameType


class InputWarning(UserWarning):
    """A sign that the input was not read as it was meant."""

    __module__ = "fks"


def warn(message: str) -> None:
    """Issues an InputWarning at the line of the program that called this package."""
    package = os.path.dirname(__file__)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and os.path.dirname(frame.f_code.co_filename) == package:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
