import numpy as np

from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.circuit import Circuit
from tlctwin.tb.core.scenario import Scenario, Send


def scenario_for(settings, *steps, **options):
    core = settings if isinstance(settings, CoreSettings) else settings.core
    circuit = Circuit(part=core.part, chips=core.chips, chains=core.chains)
    return Scenario(circuit=circuit, settings=settings, steps=steps, **options)


def noise(seed, length, bits, **options):
    return Send(np.random.default_rng(seed).integers(0, 2**bits, length), **options)


def complaints(result):
    return {finding.rule for finding in result.findings if finding.severity != "note"}


def essence(result):
    """All that two runs of one design must agree on."""
    latches = [(latch.time, latch.register, latch.values.tolist()) for latch in result.latches]
    light = [(period.start, period.frame, period.on_time.tobytes()) for period in result.pictures]
    return result.duration, result.findings, result.margins, latches, light, result.on_time.tobytes(), result.coverage
