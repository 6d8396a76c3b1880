"""The test module that cocotb loads for the runner."""

import cocotb

from tlctwin.tools.process import die_with_parent

from . import job

die_with_parent()

if (job.folder() / job.ORDER).exists():
    carry_out = cocotb.test()(job.carry_out)
