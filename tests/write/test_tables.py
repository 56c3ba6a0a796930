import csv
import io
from datetime import UTC, datetime, timedelta

import polars as pl
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trailscope.write.tables import csv_bytes, latex_bytes, parquet_bytes


def rows(frame):
    return list(csv.reader(io.StringIO(csv_bytes(frame).decode(), newline="")))


@pytest.mark.parametrize("dtype", [pl.String, pl.Categorical])
@pytest.mark.parametrize("text", ["=1+1", "@@=x", "+x", "-x", "\tx", "\r=1", " =1", "-1+1", "-5\n=1", "＝1"])
def test_formulas_are_inert_in_cells_and_headers(text, dtype):
    assert rows(pl.DataFrame({text: pl.Series([text, "a"], dtype=dtype)})) == [[f"'{text}"], [f"'{text}"], ["a"]]


def test_numbers_and_ordinary_text_are_untouched():
    texts = ["-5", "7756.10", "+3", "-1e-3", "-.5", "040090", "a=b", "<b>x</b>", "x,y", "NA"]
    assert rows(pl.DataFrame({"id": texts, "n": [-1.5] * 10}))[1:] == [[text, "-1.5"] for text in texts]


def test_a_guarded_header_may_equal_another():
    assert rows(pl.DataFrame({"=a": [1], "'=a": [2]})) == [["'=a", "'=a"], ["1", "2"]]


@given(st.lists(st.floats(allow_nan=False), min_size=1))
def test_floats_read_back_exactly(values):
    assert [float(row[0]) for row in rows(pl.DataFrame({"v": values}))[1:]] == values


def test_times_lists_and_missing_values():
    noon = datetime(2020, 6, 30, 12)
    zoned = pl.Series([noon.replace(tzinfo=UTC)])
    frame = pl.DataFrame(
        {"utc": zoned, "oslo": zoned.dt.convert_time_zone("Europe/Oslo"), "naive": [noon], "took": [timedelta(hours=1)]}
    ).with_columns(tags=pl.Series([[1, 2]]), nan=float("nan"), none=None)
    assert rows(frame)[1] == [*["2020-06-30T12:00:00Z"] * 2, "2020-06-30T12:00:00", "PT1H", "[1,2]", "", ""]


def test_parquet_keeps_text_as_typed():
    columns = {"=a": ["=1+1", None], "n": [1.5, -2.0]}
    assert pq.read_table(io.BytesIO(parquet_bytes(pl.DataFrame(columns)))).to_pydict() == columns


def test_latex_is_a_booktabs_table_with_aligned_numbers():
    frame = pl.DataFrame({"method": ["hcp", None], "δ ≤ 2": [0.51234, -1.0], "edges": [6487, None]})
    assert latex_bytes(frame).decode().splitlines()[1:] == [
        r"\begin{tabular}{lrr}",
        r"\toprule",
        r"method & $\delta$ $\leq$ 2 & edges \\",
        r"\midrule",
        r"hcp & 0.51 & 6,487 \\",
        r"-- & $-$1.00 & -- \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("a&b 5% $1 #2 p_r", r"a\&b 5\% \$1 \#2 p\_r"),
        ("~^^5c", r"\textasciitilde{}\textasciicircum{}\textasciicircum{}5c"),
        ("[1]*\n\n--k", "{[}1{]}{*}  -{}-k"),
        ("αΩ km²", r"$\alpha$$\Omega$ km$^2$"),
    ],
)
def test_latex_escapes_text(text, escaped):
    lines = latex_bytes(pl.DataFrame({text: [text]})).decode().splitlines()
    assert lines[3] == lines[5] == escaped + r" \\"
