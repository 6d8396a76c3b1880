"""The test module that cocotb loads for the runner."""

import cocotb

from . import job

job.die_with_runner()

if (job.folder() / job.ORDER).exists():
    carry_out = cocotb.test()(job.carry_out)
