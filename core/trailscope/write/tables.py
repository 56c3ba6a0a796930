"""Tables as CSV, Parquet and LaTeX. Users' text stays text in each."""

import io
import math
import re
import unicodedata
from typing import Any

import polars as pl

_FORMULA = r"^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])"
_NUMBER = r"^[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?$"
_ISO = "%Y-%m-%dT%H:%M:%S%.f"

_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi".split()  # noqa: SIM905
_GREEK_REST = "pi rho varsigma sigma tau upsilon varphi chi psi omega".split()  # noqa: SIM905
_MATHS = {
    **dict(zip("αβγδεζηθικλμνξπρςστυφχψω", _GREEK + _GREEK_REST, strict=True)),
    **{letter: unicodedata.name(letter).split()[-1].title() for letter in "ΓΔΘΞΠΣΥΦΨΩ"},
    **{"Λ": "Lambda", "ϵ": "epsilon", "ϕ": "phi", "µ": "mu", "≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx"},
    **{"±": "pm", "×": "times", "·": "cdot", "∞": "infty", "→": "rightarrow", "←": "leftarrow"},
    **{"↑": "uparrow", "↓": "downarrow", "↔": "leftrightarrow"},
}
_LATEX = str.maketrans(
    {
        **{symbol: f"$\\{name}$" for symbol, name in _MATHS.items()},
        **dict(zip("ΑΒΕΖΗΙΚΜΝΟοΡΤΧ", "ABEZHIKMNOoPTX", strict=True)),
        **{symbol: f"\\{symbol}" for symbol in "&%$#_{}"},
        **{symbol: f"${symbol}$" for symbol in "<>|"},
        # After a line break LaTeX would read these as its arguments.
        **{symbol: f"{{{symbol}}}" for symbol in "[]*"},
        **{symbol: f"$^{digit}$" for digit, symbol in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
        **{symbol: f"$_{digit}$" for digit, symbol in enumerate("₀₁₂₃₄₅₆₇₈₉")},
        **dict.fromkeys(map(chr, [*range(32), 127]), " "),
        **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r"\texttt{\char34}"},
        **{"`": r"\textasciigrave{}", "°": r"$^\circ$", "−": "$-$", "–": "--", "—": "---", "…": r"\ldots{}"},
    }
)


def csv_bytes(frame: pl.DataFrame) -> bytes:
    """UTF-8 with ISO 8601 times and floats that read back exactly.

    Text that a spreadsheet would run as a formula gets an apostrophe in front, unless it is a plain number.
    """
    if not frame.width:
        return b""
    out = io.BytesIO()
    names = _inert(pl.Series(frame.columns))
    pl.DataFrame({str(i): [name] for i, name in enumerate(names)}).write_csv(out, include_header=False)
    columns = [column if _is_utc(column) else flattened(column) for column in frame.get_columns()]
    cells = pl.DataFrame([_inert(column) if column.dtype == pl.String else column for column in columns])
    cells.write_csv(out, include_header=False, datetime_format=f"{_ISO}Z")
    return out.getvalue()


def parquet_bytes(frame: pl.DataFrame) -> bytes:
    out = io.BytesIO()
    frame.write_parquet(out)
    return out.getvalue()


def latex_bytes(frame: pl.DataFrame) -> bytes:
    """A `tabular` for the booktabs package, with numbers rounded and set right."""
    columns = [_latex_cells(flattened(column)) for column in frame.get_columns()]
    align = "".join("r" if dtype.is_numeric() else "l" for dtype in frame.dtypes)
    head, *rows = (" & ".join(row) + r" \\" for row in [map(latex_text, frame.columns), *zip(*columns, strict=True)])
    lines = [r"% Needs \usepackage{booktabs}", rf"\begin{{tabular}}{{{align or 'l'}}}", r"\toprule", head, r"\midrule"]
    return "\n".join([*lines, *rows, r"\bottomrule", r"\end{tabular}", ""]).encode()


def flattened(column: pl.Series) -> pl.Series:
    """The column as numbers, booleans or text, which every format can hold. NaN becomes missing."""
    dtype = column.dtype
    if dtype.is_float():
        return column.fill_nan(None)
    if dtype.is_integer() or dtype in (pl.String, pl.Boolean):
        return column
    if isinstance(dtype, pl.Datetime):
        if dtype.time_zone:
            return column.dt.convert_time_zone("UTC").dt.to_string(f"{_ISO}Z")
        return column.dt.to_string(_ISO)
    if dtype == pl.Duration:
        return column.dt.to_string("iso")
    if dtype == pl.Binary:
        return column.bin.encode("hex")
    if dtype.is_nested():
        return json_text(column)
    if dtype == pl.Object:
        return pl.Series(column.name, [None if value is None else str(value) for value in column], pl.String)
    return column.cast(pl.String)


def json_text(column: pl.Series) -> pl.Series:
    """Each value as JSON."""
    wrapped = column.to_frame("v").select(pl.when(pl.col("v").is_not_null()).then(pl.struct("v").struct.json_encode()))
    return wrapped.to_series().str.strip_prefix('{"v":').str.strip_suffix("}").alias(column.name)


def _is_utc(column: pl.Series) -> bool:
    return isinstance(column.dtype, pl.Datetime) and column.dtype.time_zone == "UTC"


def _inert(text: pl.Series) -> pl.Series:
    risky = text.str.contains(_FORMULA).fill_null(False)
    if not risky.any():
        return text
    return ("'" + text).zip_with(risky & ~text.str.contains(_NUMBER).fill_null(False), text).alias(text.name)


def latex_text(text: str) -> str:
    pieces = re.split("(?<=-)(?=-)", unicodedata.normalize("NFC", text))  # paired hyphens would become a dash
    return "{}".join(piece.translate(_LATEX) for piece in pieces)


def _latex_cells(column: pl.Series) -> list[str]:
    if not column.dtype.is_numeric():
        return ["--" if value is None else latex_text(str(value)) for value in column]
    # One number of decimals a column, so that they line up: three figures for the largest, two for the smallest.
    sizes = [abs(value) for value in column if value and math.isfinite(value)]
    decimals = 0
    if column.dtype.is_float() and sizes:
        wanted = max(2 - math.floor(math.log10(max(sizes))), 1 - math.floor(math.log10(min(sizes))))
        decimals = min(max(wanted, 0), 6)
    return [_latex_number(value, decimals) for value in column]


def _latex_number(value: Any, decimals: int) -> str:
    if value is None:
        return "--"
    text = f"{value:,}" if isinstance(value, int) else f"{value:z,.{decimals}f}"
    return latex_text(text.replace("-", "−").replace("inf", "∞"))
