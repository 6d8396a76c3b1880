import pytest

from tlctwin.hdl.faults import FaultCode
from tlctwin.models.circuit import Circuit, Fault, Scan
from tlctwin.models.parts import TLC5926, TLC5927, TLC5941
from tlctwin.tb.core.diagnosis import Diagnosis
from tlctwin.tb.core.fault_report import Report, by_column

OPEN = Fault("open", chip=1, channel=5)
SHORT = Fault("short", chip=1, channel=5)
MISSED, FALSE = "fault-missed", "false-fault"


@pytest.mark.parametrize(
    ("part", "injected", "reports", "rules"),
    [
        (TLC5926, [], [], []),
        (TLC5926, [OPEN], [Report(FaultCode.OPEN_OR_HOT, 0, 1, 5)], []),
        (TLC5926, [OPEN], [], [MISSED]),
        (TLC5926, [OPEN], [Report(FaultCode.OPEN_OR_HOT, 0, 1, 4)], [MISSED, FALSE]),
        (TLC5926, [OPEN], [Report(FaultCode.OPEN_OR_HOT, 0, 0, 5)], [MISSED, FALSE]),
        (TLC5926, [OPEN], [Report(FaultCode.OPEN_OR_HOT, 1, 1, 5)], [MISSED, FALSE]),
        (TLC5926, [OPEN], [Report(FaultCode.HOT, 0, 1)], [FALSE]),
        (TLC5926, [OPEN, Fault("hot", chip=1)], [Report(FaultCode.HOT, 0, 1)], []),
        (TLC5926, [OPEN, Fault("hot", chip=0)], [Report(FaultCode.HOT, 0, 0)], [MISSED]),
        (TLC5926, [SHORT], [], []),
        (TLC5927, [SHORT], [], [MISSED]),
        (TLC5927, [Fault("hot", chip=1)], [Report(FaultCode.HOT_SOMEWHERE)], []),
        (TLC5927, [], [Report(FaultCode.WRONG_COUNT, 0, 3)], [FALSE]),
        (TLC5927, [OPEN, Fault("broken-chain")], [Report(FaultCode.BROKEN_CHAIN)], []),
        (TLC5927, [OPEN, Fault("broken-chain", chain=1)], [Report(FaultCode.BROKEN_CHAIN, 1)], [MISSED]),
        (TLC5927, [Fault("hot", start=150)], [], []),
        (TLC5927, [Fault("hot", start=150)], [Report(FaultCode.HOT)], []),
        (TLC5927, [Fault("hot", end=100)], [Report(FaultCode.HOT)], [FALSE]),
    ],
)
def test_reports_are_judged_against_what_was_injected(part, injected, reports, rules):
    findings = Diagnosis(100, 200, frozenset(reports), tuple(injected)).findings(Circuit(part=part, chips=2, chains=2))
    assert [(finding.rule, finding.severity) for finding in findings] == [(rule, "error") for rule in rules]


@pytest.mark.parametrize(
    ("forward", "report", "rules"),
    [
        ((2.0,), Report(FaultCode.HOT, 0, 1), []),
        ((2.0, 3.0), Report(FaultCode.HOT, 0, 1), [FALSE]),
        ((3.0, 2.0), Report(FaultCode.OPEN_SHORT_OR_HOT, 0, 0, 1), []),
        ((3.0, 2.0), Report(FaultCode.OPEN_SHORT_OR_HOT, 0, 0, 2), [FALSE]),
    ],
)
def test_healthy_leds_that_read_as_shorted_blind_the_diagnostics(forward, report, rules):
    circuit = Circuit(part=TLC5927, chips=2, forward_voltage=forward)
    diagnosis = Diagnosis(100, 200, frozenset([report]), (OPEN,))
    assert [finding.rule for finding in diagnosis.findings(circuit)] == rules
    assert ("false-short" in diagnosis.in_words(circuit)[0]) == (forward[-1] == 2)


@pytest.mark.parametrize(("chip", "rules"), [(1, []), (0, [FALSE])])
def test_only_a_chip_beyond_a_break_may_have_missed_its_trim(chip, rules):
    diagnosis = Diagnosis(100, 200, frozenset([Report(FaultCode.WRONG_TRIM, 0, chip)]), (Fault("broken-chain", end=9),))
    assert [finding.rule for finding in diagnosis.findings(Circuit(part=TLC5941, chips=2))] == rules


def test_a_fault_of_one_row_must_be_reported_in_that_row():
    def rules(*rows):
        reports = by_column([Report(FaultCode.OPEN, 0, 1, 5, row) for row in rows], rows=3)
        diagnosis = Diagnosis(100, 200, reports, (Fault("open", 1, 5, row=2),))
        return [it.rule for it in diagnosis.findings(Circuit(part=TLC5941, chips=2, scan=Scan(3)))]

    assert (rules(2), rules(1), rules(1, 2), rules(0, 1, 2)) == ([], [MISSED, FALSE], [FALSE], [FALSE])


@pytest.mark.parametrize(("supply", "rules"), [(7.2, [MISSED]), (7.19, [])])
def test_one_shorted_led_of_a_string_must_be_found_if_it_passes_the_threshold(supply, rules):
    circuit = Circuit(part=TLC5927, v_led=supply, forward_voltage=2, in_series=3)
    diagnosis = Diagnosis(100, 200, frozenset(), (Fault("short", 0, 5, led=1),))
    assert [it.rule for it in diagnosis.findings(circuit)] == rules
