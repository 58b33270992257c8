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
    sides = zip(header.integers(), rows[::2], rows[1::2], strict=True)
    variables, checks = (_shares(*side) for side in sides)
    code = Irregular(variables, checks, source.name)
    code.notes = ("Read as a degree distribution (edge shares), from an .ens file.",)
    return code


def _is_peg_degrees(rows: list[Row]) -> bool:
    count, odd = divmod(sum(len(row.words) for row in rows[1:9]), 2)
    return 3 <= len(rows) <= 9 and not odd and rows[0].words == [str(count)]


def _shares(count: int, degrees: Row, shares: Row) -> dict[int, float]:
    for row in (degrees, shares):
        if len(row.words) != count:
            raise InputError(f"line {row.line} has {len(row.words)} entries, not {count}")
    if len(set(numbers := degrees.integers())) < count:
        raise InputError(f"line {degrees.line}: a degree stands twice")
    try:
        return dict(zip(numbers, map(float, shares.words), strict=True))
    except ValueError:
        raise InputError(f"line {shares.line}: a share is not a number") from None
