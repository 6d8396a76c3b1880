import pytest

from tlctwin import Circuit, InputError, Scan, find_part


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: Circuit(part="tlc5941"), "give find_part"),
        (lambda: Circuit(part=find_part("tlc5941"), corner="Typical"), "Did you mean 'typical'"),
        (lambda: Scan(8, "onehot"), "Did you mean 'one-hot'"),
    ],
)
def test_a_slip_in_a_circuit_is_refused_at_once(make, says):
    with pytest.raises(InputError, match=says):
        make()
