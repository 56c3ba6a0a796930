"""Numbers, degrees and text, however they are spelled."""

import math

import polars as pl

BLANKS = ["", "\\n", "na", "n/a", "#n/a", "nan", "null", "none", "nil", "-", "--", "?", ".", "<na>", "nat", "#value!"]
"""What stands for a missing number or time, in lower case. In text, only an empty cell and \\N do."""
PAIR = r"^[(\[]?\s*[-+]?\d{1,3}\.\d+°?( ?[NS])?\s*[,;/| ]\s*[-+]?\d{1,3}\.\d+°?( ?[EW])?\s*[)\]]?$"
"""Two angles in one cell, beyond doubt. In a column of such, an angle may also be whole or name its hemisphere."""

_ANGLE = r"([-+]?\d{1,3}(?:\.\d+)?°?(?: ?[NSEW])?)"
_WIDE, _NARROW = list("０１２３４５６７８９．，－＋−–"), list("0123456789.,-+--")
_PADDING = " \0\t\r\xa0\u200b\ufeff\u3000"
_DEGREES = (
    r"^(?<before>[NSEW])?\s*(?<sign>[-+])?(?<d>\d{1,3}(?:\.\d+)?)\s*(?:[°º˚D:度]\s*|\s+)?"
    r"(?:(?<m>\d{1,2}(?:\.\d+)?)\s*(?:['′’:分]\s*|\s+)?(?:(?<s>\d{1,2}(?:\.\d+)?)\s*(?:\"|″|”|''|秒)?)?)?"
    r"\s*(?<after>[NSEW])?$"
)


def text(column: pl.Series) -> pl.Series:
    """Trimmed text, null where there is none. Whole numbers have no fraction, so that 7.0 and 7 are one id."""
    if column.dtype.is_float():
        column = column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    elif column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Object, pl.Duration):
        column = pl.Series(column.name, [None if v is None else str(v) for v in column.to_list()], pl.String)
    trimmed = column.cast(pl.String).str.strip_chars(_PADDING)
    empty = (trimmed == "") | (trimmed == "\\N")
    return trimmed.set(empty.fill_null(False), None) if empty.any() else trimmed


def labels(column: pl.Series) -> pl.Series:
    """`text` for values that repeat."""
    return column if column.dtype == pl.Categorical else text(column).cast(pl.Categorical)


def is_blank(column: pl.Series) -> pl.Series:
    if column.dtype.is_numeric() or column.dtype.is_temporal():
        return column.is_null() | column.is_nan() if column.dtype.is_float() else column.is_null()
    return text(column).str.to_lowercase().is_in(BLANKS).fill_null(True)


def filled(column: pl.Series) -> pl.Series:
    return column.filter(~is_blank(column))


def decimal_mark(column: pl.Series) -> str | None:
    """The decimal mark that a column of text proves. 1,234 proves nothing: its mark may set thousands apart."""
    cells = column.str.strip_chars(_PADDING + "+-−%")
    counts = {}
    for mark, other in (",", r"\."), (r"\.", ","):
        sure = rf"^(\d*{mark}(\d{{1,2}}|\d{{4,}})|(0|\d{{4,}}){mark}\d+|[\d{other} ']+[{other} ']\d{{3}}{mark}\d+"
        counts[mark[-1]] = cells.str.contains(rf"{sure}|\d{{1,3}}({other}\d{{3}}){{2,}})([eE][-+]?\d+)?$").sum()
    return max(".,", key=counts.__getitem__) if any(counts.values()) else None


def numbers(column: pl.Series, decimal: str = ".") -> pl.Series:
    """Finite floats, or null."""
    if column.dtype == pl.Float64:
        found = column
    elif column.dtype.is_numeric() or column.dtype == pl.Boolean:
        found = column.cast(pl.Float64)
    else:
        column = column if column.dtype == pl.String else text(column)
        found = column.cast(pl.Float64, strict=False)
        if decimal == "," or found.null_count() > column.null_count():
            found = _spelled_numbers(column, decimal)
    return found if math.isfinite(found.sum()) else found.set(~found.is_finite().fill_null(True), None)


def _ordinary(cells: pl.Series) -> pl.Series:
    """Plain digits and a leading minus, without the marks by which a spreadsheet keeps a number as text."""
    cells = cells.str.strip_chars(_PADDING).str.replace_many(_WIDE, _NARROW)
    return cells.str.replace(r"^'(.*)$|^=\"(.*)\"$", "${1}${2}").str.replace(r"^\((.+)\)$|^(.+)-$", "-${1}${2}")


def _spelled_numbers(column: pl.Series, decimal: str) -> pl.Series:
    group, mark = (",", r"\.") if decimal == "." else (r"\.", ",")
    cell = pl.first()
    tidy = _ordinary(column).str.strip_chars("%$€£" + _PADDING).to_frame()
    grouped = cell.str.contains(rf"^[-+]?[1-9]\d{{0,2}}([{group} '’\u00a0\u202f]\d{{3}})+({mark}\d*)?$")
    plain = pl.when(grouped).then(cell.str.replace_all(rf"[{group} '’\u00a0\u202f]", "")).otherwise(cell)
    return tidy.select(plain.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)).to_series()


def degrees(column: pl.Series) -> pl.Series:
    """Angles written as decimals with either mark, or as 40°42'46"N."""
    if column.dtype.is_numeric():
        return numbers(column)
    cells = text(column)
    found = numbers(cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False))
    if found.null_count() == cells.null_count():
        return found
    cells = _ordinary(cells).str.replace_all(",", ".", literal=True).str.to_uppercase()
    found = numbers(cells.cast(pl.Float64, strict=False))
    parts = cells.str.extract_groups(_DEGREES).struct.unnest()
    d, m, s = (pl.col(name).cast(pl.Float64) for name in "dms")
    south = pl.coalesce("before", "after").is_in(["S", "W"]).fill_null(False) | pl.col("sign").eq_missing("-")
    size = pl.when((m.fill_null(0) < 60) & (s.fill_null(0) <= 60)).then(d + m.fill_null(0) / 60 + s.fill_null(0) / 3600)
    angle = parts.select(pl.when(south).then(-size).otherwise(size)).to_series()
    return found.fill_null(angle.set(cells.str.contains(r"\d{4}\.|^\D*\d{4}|\.\d*\.").fill_null(True), None))


def pairs(column: pl.Series) -> list[pl.Series]:
    """The first and the second angle of each cell."""
    found = text(column).str.extract_groups(rf"^[(\[]?\s*{_ANGLE}\s*[,;/| ]\s*{_ANGLE}\s*[)\]]?$")
    return [degrees(part) for part in found.struct.unnest()]


def share(parsed: pl.Series) -> float:
    """The share of values that were understood."""
    return 1 - parsed.null_count() / len(parsed) if len(parsed) else 0.0
