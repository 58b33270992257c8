import pytest

from ldpcstat import InputError
from ldpcstat.simulation.vector_tables import read_table

HEADER = "iterations,input0,posterior0,word0\n"


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "3,-1.5,inf,1",
        "3 -1.5 inf 1",
        'Bench 7\n\n"Word0";"note";"input0";"posterior0";"iterations"\n"1";"a";"-1.5";"inf";"3"\n',
    ],
)
def test_a_table_reads_alike_however_it_was_saved(text):
    read = {name: values.ravel().tolist() for name, values in read_table(text).items()}
    assert read == {"iterations": [3], "inputs": [-1.5], "posteriors": [float("inf")], "words": [1]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER, "no frames"),
        (HEADER + "3,NaN,2,1", "line 2: 'NaN' is not a number"),
        (HEADER + "3,,2,1", "line 2: '' is not a number"),
        (HEADER + "3,2,1", "line 2 has 3 values"),
        ("iterations,input0,word0\n3,2,1", "posterior0 is missing"),
        ("3 2 1", "3 columns"),
    ],
)
def test_a_damaged_table_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_table(text)
