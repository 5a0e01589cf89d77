"""Keeping the processor's floats rounding to nearest, as Python assumes they do.

Importing pplpy 0.9 leaves them rounding upwards, and then ``float("1.234")`` prints as
1.2340000000000002. A float means its shortest decimal, so that would be a silent misread.
"""

_NUDGE = 2.0**-60
_TO_NEAREST = 0


def round_to_nearest() -> None:
    """Put this thread back into the default mode, if it is rounding upwards."""
    if 1.0 + _NUDGE != 1.0:
        import ctypes

        ctypes.CDLL(None).fesetround(_TO_NEAREST)
