import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from usage_term.errors import InputError
from usage_term.files.tables import read_matrix, read_table
from usage_term.files.writing import write_csv, write_workbook


@pytest.fixture
def read(tmp_path):
    def read(text, numbers=("value",), **options):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "t.csv", labels=["region"], numbers=numbers, **options)

    return read


def workbook(path, rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "region,value\nIN,1234.5\nOH,-0.25\n",
        "region;value\nIN;1234,5\nOH;-0,25",
        "sep=;\nregion;value\nIN;1.234,5\nOH;-25 %\n",
        'region,value\nIN,"1,234.50"\nOH,(0.25)\n',
        "region\tvalue\nIN\t1\xa0234,5\nOH\t\u22120,25\n",
        "region|value\nIN|1'234.5\nOH|-.25\n",
        "Table 1: value, by region; 2013\n\n Value , REGION ,\n\n1.2345E+03,  IN\xa0,\n,,\n-25%,OH,\n",
        ',region,value\n,="IN",+1234.5\n,"OH", "-0.25"\n',
    ],
)
def test_tables_as_people_save_them(read, text):
    assert read(text).frame.values.tolist() == [["IN", 1234.5], ["OH", -0.25]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("region,value\nIN,1.234\n", 1.234),
        ("region;value\nIN;1,234\n", 1.234),
        ("region;value\nIN;1.234\nOH;0,5\n", 1234),
        ("region;value\nIN;1.234\nOH;0.5\n", 1.234),
        ('region,value\nIN,"1,234"\nOH,0.5\n', 1234),
        ('region,value\nIN,"1,234"\nOH,"1,234,567"\n', 1234),
        ('region,value\nIN,"0,234"\n', 0.234),
    ],
)
def test_other_cells_settle_the_decimal_mark(read, text, expected):
    assert read(text).frame["value"].iloc[0] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('region,value\nIN,"1,234"\nOH,5\n', "row 2: .*ambiguous.*1234 or 1,2340"),
        ("region;value\nIN;1.234\n", "row 2: .*ambiguous"),
        ("region;value\nIN;1.5\nOH;2,5\n", "row 3: .*decimal comma.*row 2"),
        ("region,value\nIN,1,5\n", 'row 2: "5" is in column 3'),
        ("title\n\nregion,value\nIN,1\n\ni n,2\n", "row 6: .*repeats row 4"),
        *(
            (f"region,value\nIN,{bad}\n", "row 2: .*not a finite")
            for bad in ("nan", "-inf", "1e999", "1_0", "(-1)", "-")
        ),
        ("region,value\nIN,\n", "row 2: value is blank"),
        ("region,valeu\nIN,1\n", 'row 1: unknown column "valeu". Did you mean "value"'),
        ("region,value,Value\nIN,1,2\n", "twice"),
        ("region\nIN\n", "lacks the column value"),
        ("region,value\n", "no rows"),
        ('value,region\n1,"IN\n2,OH\n3,IL\n', "never closed"),
        ("", "no header"),
    ],
)
def test_refusals_name_the_row(read, text, message):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        read(text)


def test_percent_and_optional_columns(read):
    table = read(
        "\nregion,percent,add\nIN,25%,\nOH,,25%\n", ["percent", "add", "value"], optional=["percent", "add", "value"]
    )
    np.testing.assert_array_equal(table.frame[["percent", "add"]], [[25, np.nan], [np.nan, 0.25]])
    assert "value" not in table.frame
    assert table.place(table.frame.index[0]).endswith("t.csv, row 3")


def test_workbook_percentages_codes_and_merged_labels(tmp_path):
    def change(sheet):
        sheet["C3"].number_format = sheet["D3"].number_format = "0%"
        sheet["C4"].number_format = '0"%"'
        sheet.merge_cells("A3:A4")

    rows = [["Title"], ["region", "code", "percent", "add"], ["IN", 18, 0.07, 0.07], [None, "019", 7, "0,5"]]
    path = workbook(tmp_path / "t.xlsx", rows, change)
    frame = read_table(path, labels=["region", "code"], numbers=["percent", "add"]).frame
    assert frame.values.tolist() == [["IN", "18", 7, 0.07], ["IN", "019", 7, 0.5]]


@pytest.mark.parametrize(
    ("cell", "message"), [("=1+1", "no saved value"), ("#DIV/0!", "error"), (datetime.date(2013, 1, 5), "a date")]
)
def test_unusable_workbook_cells_are_not_taken_for_blanks(tmp_path, cell, message):
    path = workbook(tmp_path / "t.xlsx", [["region", "value"], ["IN", cell]])
    with pytest.raises(InputError, match=f"row 2: value is .*{message}"):
        read_table(path, labels=["region"], numbers=["value"], optional=["value"])


def test_choice_of_sheet_and_damage(tmp_path):
    path, columns = tmp_path / "t.xlsx", {"labels": ["region"], "numbers": ["value"]}
    first, second = (pd.DataFrame({"region": ["IN"], "value": [value]}) for value in (1, 2))
    write_workbook({"notes": pd.DataFrame({"text": ["hello"]}), "a": first}, path)
    assert read_table(path, **columns).frame["value"].item() == 1
    write_workbook({"a": first, "b": second}, path)
    assert read_table(path, sheet="B", **columns).frame["value"].item() == 2
    with pytest.raises(InputError, match="a and b"):
        read_table(path, **columns)
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match="damaged"):
        read_table(path, **columns)


@pytest.mark.parametrize(
    "text",
    [
        ",a,b\na,,1.5\nb,2,\n",
        "Closeness\n\nfrom/to;B;A\na;1,5;-\nb;0;2\n",
        '"a","b"\n"a",0,1.5\n"b",2,0\n',
        "b,,a\n1.5,a,0\n0,b,2\n",
        ",,a,b\n,a,0,150%\n,b,2\n",
    ],
)
def test_matrix(tmp_path, text):
    (tmp_path / "m.csv").write_text(text, encoding="utf-8")
    assert read_matrix(tmp_path / "m.csv").to_dict("index") == {"a": {"a": 0, "b": 1.5}, "b": {"a": 2, "b": 0}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b\na,0,\nb,1,0\n", 'row 2: the cell under "b" is blank'),
        (",a,c\na,0,1\nb,1,0\n", 'column "c"'),
        (",a\na,0\nb,1\n", 'row 3: the row "b"'),
        (",a,b\na,0,1\nb,nan,0\n", "row 3"),
        (",a,b\na,0,1,5\nb,1,0\n", "row 2"),
        (",a,b\na,0,1,5\nb,1,5,0\n", "row 2"),
        ("", "square"),
    ],
)
def test_bad_matrix(tmp_path, text, message):
    (tmp_path / "m.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_matrix(tmp_path / "m.csv")


LABELS = ["=1+1", "+a", "-b", "@c", "'=d", "#N/A", '="01"', "Québec", "a,b;c", "007"]
WRITERS = {"t.csv": write_csv, "t.xlsx": lambda frame, path: write_workbook({"t": frame}, path)}


@pytest.mark.parametrize("name", WRITERS)
@given(values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=10, max_size=10))
def test_what_we_write_reads_back_exactly(tmp_path_factory, name, values):
    path = tmp_path_factory.getbasetemp() / name
    WRITERS[name](pd.DataFrame({"region": LABELS, "value": values}).set_index("region"), path)
    frame = read_table(path, labels=["region"], numbers=["value"]).frame
    assert (frame["region"].tolist(), frame["value"].tolist()) == (LABELS, values)


def test_text_is_never_a_formula(tmp_path):
    frame = pd.DataFrame({"=name": LABELS, "value": -1.0})
    for name, write in WRITERS.items():
        write(frame, tmp_path / name)
    assert {cell.data_type for cell in openpyxl.load_workbook(tmp_path / "t.xlsx").active["A"]} == {"s"}
    written = pd.read_csv(tmp_path / "t.csv", keep_default_na=False)
    assert not written["'=name"].str.match("[=+@-]").any()
    assert (written["value"] == -1).all()


def test_remarks_are_skipped_but_hide_no_decimals(read, tmp_path):
    assert read("Notes,region,value,Remarks\n2013,IN,1.5,see 2\n,OH,2").frame.values.tolist() == [
        ["IN", 1.5],
        ["OH", 2],
    ]
    with pytest.raises(InputError, match='row 2: "1,5" could be one number'):
        read("region,value,note\nIN,1,5")
    square = workbook(tmp_path / "m.xlsx", [["", "Cafe\u0301", "B", "Comment"], ["Café", 0, 1, "a guess"], ["B", 2, 0]])
    assert read_matrix(square).values.tolist() == [[0, 1], [2, 0]]
