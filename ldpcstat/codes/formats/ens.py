"""lut_ldpc's ensembles: two counts, then degrees and edge shares of variables and of checks."""

from ldpcstat._support.errors import InputError
from ldpcstat.codes.formats.source import Row, Source
from ldpcstat.codes.irregular import Irregular


def recognises(source: Source) -> bool:
    rows = source.rows
    if _is_peg_degrees(rows):
        return True
    if not 3 <= len(rows) <= 5 or len(rows[0].words) != 2:
        return False
    return any("." in word for word in rows[2].words) or rows[2].words == ["1"]


def read(source: Source) -> Irregular:
    if _is_peg_degrees(source.rows):
        raise InputError(
            "this is a list of variable degrees for Hu's PEG program, which gives neither the "
            "checks nor the rate. Write `variable_nodes` and `check_nodes` in a YAML file"
        )
    source.options.refuse("a degree distribution")
    header, *rows = source.rows
    if len(rows) < 4:
        raise InputError(f"the file ends at line {rows[-1].line}, but an ensemble has five lines")
    variable_count, check_count = header.integers()
    code = Irregular(
        variable_shares=_shares(variable_count, degrees=rows[0], shares=rows[1]),
        check_shares=_shares(check_count, degrees=rows[2], shares=rows[3]),
        name=source.name,
    )
    code.notes = ("Read as a degree distribution (edge shares), from an .ens file.",)
    return code


def _is_peg_degrees(rows: list[Row]) -> bool:
    """Whether a count is followed by that many degrees and that many shares."""
    if not 3 <= len(rows) <= 9:
        return False
    numbers = sum(len(row.words) for row in rows[1:])
    return numbers % 2 == 0 and rows[0].words == [str(numbers // 2)]


def _shares(count: int, degrees: Row, shares: Row) -> dict[int, float]:
    for row in (degrees, shares):
        if len(row.words) != count:
            raise InputError(f"line {row.line} has {len(row.words)} entries, not {count}")
    numbers = degrees.integers()
    if len(set(numbers)) < count:
        raise InputError(f"line {degrees.line}: a degree stands twice")
    try:
        return dict(zip(numbers, map(float, shares.words), strict=True))
    except ValueError:
        raise InputError(f"line {shares.line}: a share is not a number") from None
