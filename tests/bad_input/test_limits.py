"""Input past a stated limit is refused before it costs much time or memory."""

import sys

import pytest
from past_limits import PAST_LIMITS, run_under_a_memory_cap


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on address space is only enforced on Linux")
def test_input_past_a_limit_is_refused_without_a_hang_in_little_memory(tmp_path):
    for call, (outcome, _) in run_under_a_memory_cap(tmp_path).items():
        assert PAST_LIMITS[call] in outcome, call
