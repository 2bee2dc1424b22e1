"""One run across three hosts, over TCP."""
import re

import pytest

from cases import assert_close, case
from harness import ROOT, Result, output_of


@pytest.mark.parametrize("name", ["splitting", "multipole", "in_cell"])
def test_three_hosts_agree_with_one(vring, name):
    log = output_of([str(ROOT / "tests/cluster/hosts.sh"), *vring.command(*case(name))])
    spread = Result(vring.output)
    sent = [int(count) for count in re.findall(r"sent (\d+)", log)]
    assert spread.summary["ranks"] == len(sent) == 3 and sum(sent) > 3 * spread.summary["bytes_sent_per_rank"]
    assert_close(vring(*case(name)), spread)
