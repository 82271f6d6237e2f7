import faulthandler
import sys

import pytest


@pytest.fixture(autouse=True)
def no_hang():
    # Long enough to compile a kernel. A signal would not stop one that hangs.
    faulthandler.dump_traceback_later(600, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()
