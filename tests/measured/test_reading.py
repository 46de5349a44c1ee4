"""Files as people save them."""

import io
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from dtigra.measured.data import prepare
from dtigra.measured.options import InputError, Options
from dtigra.measured.reading import formats

S = np.arange(1, 129) / 32
Y = np.round(2500 * S * np.exp(-S), 4)


def text(s=S, y=Y, row="{},{}", header="s,y\n", end="\n"):
    return header + "".join(row.format(a, b) + end for a, b in zip(s, y, strict=True))


def with_row(number, line, **options):
    lines = text(**options).split("\n")
    lines[number - 1] = line
    return "\n".join(lines)


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def netcdf(**variables):
    data = {name: ("energy", values) for name, values in variables.items()}
    return bytes(xr.Dataset(data, {"energy": S}).to_netcdf(engine="netcdf4"))


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("reading") / "data"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return formats.read(path, **options)

    return read


SAME = {
    "clean": text(),
    "byte-order mark": text(header="").encode("utf-8-sig"),
    "utf-16": text(row="{}\t{}", header="s\ty\n").encode("utf-16"),
    "utf-16 without a mark": text().encode("utf-16-be"),
    "code page": text(header="Énergie (µJ),Zähler\n").encode("cp1252"),
    "decimal commas": text(row="{};{}", header="s;y\n", end="\r\n").replace(".", ","),
    "quoted decimal commas": text(row='"{}","{}"').replace(".", ","),
    "aligned decimal commas": text(row="  {:<10} {}", header="").replace(".", ","),
    "thousands separators": text(y=Y, row='{},"{:,}"'),
    "title and comments": text(header='Run 12, 3 May\n\n# "a note\ns,y\n(eV),(1/s)\n') + "# end\n",
    "units": text(header="s,y\n-,-\n"),
    "blank rows": text(end=",\n,,\n\n"),
    "old Mac": text(end="\r"),
    "Fortran": text(row="{:.10E} {:.10E}", header="").replace("E", "D"),
    "swapped": text(Y, S, header="Y,S\n"),
    "labels": text(row="on,{},{}", header="state,a,b\n"),
    "row numbers": text(row="7,{},{}", header=",a,b\n"),
    "pandas' own names": text(row="7,{},{}", header=",0,1\n"),
    "comma in both roles": text(row="{}, {}", header="").replace(".", ","),
    "closing line": text() + "End of data\n",
    "closing count": text() + "Points,128\n",
    "closing date": text() + "2020-01-02 12:00\n",
    "long list of settings": text()
    + "".join(f"Key {c}{c},{ord(c)}\n" for c in "abcdefghijklmnopqrst"),
    "small table above": "gain,offset\n1,2\n3,4\n\n" + text(),
    "small table below": text() + "Peaks\n1.0,919.7\n2.0,676.7\n",
    "numbers in sentences": text(row="{}\t{}", header="Scan 12 of 30 at 5 V\n" * 200),
    "NUL padding": text(header="Unit 1" + "\0" * 2000 + "\ns,y\n"),
    "npy columns": npy(np.c_[S, Y]),
    "npy rows": npy(np.array([S, Y])),
    "netcdf": netcdf(counts=Y),
}


@pytest.mark.parametrize("form", SAME)
def test_same_samples_as_a_clean_file(read, form):
    found = read(SAME[form])
    assert (found.s.tolist(), found.y.tolist(), found.sigma) == (S.tolist(), Y.tolist(), None)


@pytest.mark.parametrize(
    "content",
    [text(row="{1}", header="y\n"), text(row="{1}", header="").replace(".", ","), npy(Y)],
    ids=["points", "commas", "npy"],
)
def test_y_alone_has_no_axis(read, content):
    found = read(content)
    assert (found.s, found.y.tolist()) == (None, Y.tolist())


def test_two_columns_of_whole_numbers_are_not_decimal_commas(read):
    assert read(text(range(1, 129), Y.astype(int), header="")).y.tolist() == Y.astype(int).tolist()


@pytest.mark.parametrize("columns", [("b", "a"), ("3", "1"), ("b,a",), "b,a", [3, 1]])
def test_columns_are_picked_by_name_or_number(read, columns):
    found = read(text(row="{1},1,{0}", header="a,other,b\n"), columns=columns)
    assert (found.s.tolist(), found.y.tolist()) == (S.tolist(), Y.tolist())


@pytest.mark.parametrize("row", [2, 9, 129])
@pytest.mark.parametrize("line", ["{s},", "{s},NaN", "{s},#N/A", "NA,{y}", "nan,nan"])
def test_a_row_with_a_missing_value_is_dropped(read, row, line):
    found = read(with_row(row, line.format(s=S[row - 2], y=Y[row - 2])))
    assert found.s.tolist() == np.delete(S, row - 2).tolist()
    assert found.y.tolist() == np.delete(Y, row - 2).tolist()
    assert row not in found.rows and f"Dropped row {row}," in found.notes[-1]


@pytest.mark.parametrize("row", [2, 9, 129])
@pytest.mark.parametrize("line", ['""', "NaN", "#N/A"])
def test_a_missing_value_of_y_alone_keeps_its_place(read, row, line):
    found = read(with_row(row, line, row="{1}", header="y\n"))
    np.testing.assert_array_equal(found.y, np.where(S[row - 2] == S, np.nan, Y))


def test_a_mostly_empty_column_is_still_y(read):
    found = read(text(y=[y if k % 4 == 1 else "" for k, y in enumerate(Y)]))
    assert (found.s.tolist(), found.y.tolist()) == (S[1::4].tolist(), Y[1::4].tolist())


@pytest.mark.parametrize(("fill", "declared"), [(-999.0, -999.0), (9.969209968386869e36, None)])
def test_fill_values_are_missing(read, fill, declared):
    data = xr.Dataset({"y": ("s", np.where(S[3] == S, fill, Y))}, {"s": S})
    found = read(bytes(data.to_netcdf(engine="netcdf4", encoding={"y": {"_FillValue": declared}})))
    assert found.y.tolist() == np.delete(Y, 3).tolist()


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("kind", ["i1", "i2"])
def test_packed_values_are_unpacked(read, tmp_path, form, kind):
    y = np.arange(-127, 1) / 2
    data = xr.Dataset({"counts": ("e", y)}, {"e": S, "turn": ("e", Y)})
    encoding = {"counts": {"dtype": kind, "scale_factor": 0.5, "_FillValue": 9}}
    data.to_netcdf(tmp_path / "a.nc", format=form, engine="netcdf4", encoding=encoding)
    found = read((tmp_path / "a.nc").read_bytes())
    assert (found.s.tolist(), found.y.tolist()) == (S.tolist(), y.tolist())


@pytest.mark.parametrize("row", [3, 5, 60, 125, 128])
@pytest.mark.parametrize("line", ["overload", "sensor lost here", "1.2.3,4x", "[error]"])
def test_a_damaged_row_is_not_the_end_of_the_block(read, row, line):
    with pytest.raises(InputError, match=f"row {row}: "):
        read(with_row(row, line))


@pytest.mark.parametrize("row", [3, 60, 128])
@pytest.mark.parametrize("line", ["overload", "sensor lost here", "<0.1", "[error]", "12\0\0.5"])
def test_a_damaged_value_of_y_alone_is_not_the_end_either(read, row, line):
    with pytest.raises(InputError, match=f"row {row}: "):
        read(with_row(row, line, row="{1}", header="y\n"))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (text(row="{},{},0.5", header="E,I,Std. error\n"), {}),
        (text(row="0.5,{},{}", header="u,E,I\n"), {"sigma": "u"}),
        (text(row="{},{},0.5", header=""), {"sigma": 3, "columns": (1, 2)}),
        (netcdf(counts=Y, sigma=0 * Y + 0.5), {}),
        (netcdf(counts=Y, u=0 * Y + 0.5), {"sigma": "u"}),
    ],
    ids=range(5),
)
def test_sigma(read, content, options):
    found = read(content, **options)
    assert (found.s.tolist(), found.y.tolist()) == (S.tolist(), Y.tolist())
    assert found.sigma.tolist() == [0.5] * 128
    assert bool(found.notes) == (not options)


def test_sigma_is_not_guessed_against_the_user_or_the_numbers(read):
    assert read(text(row="{},{},0.5", header="a,b,err\n"), columns="a,b").sigma is None
    content = text(row="{},{},0", header="s,y,err\n")
    assert read(content).sigma is None
    with pytest.raises(InputError, match="row 2: sigma is 0"):
        read(content, sigma="err")


@pytest.mark.parametrize(
    ("rows", "part"), [("11:40", slice(9, 39)), ("100:", slice(98, None)), (":8", None)]
)
def test_rows_count_as_the_lines_do(read, rows, part):
    content = with_row(50, "broken", header="E,I\n")
    if part is None:
        with pytest.raises(InputError, match="7 rows of data"):
            read(content, rows=rows)
    else:
        found = read(content, rows=rows)
        assert (found.y.tolist(), found.y_name) == (Y[part].tolist(), "I")


@pytest.mark.parametrize("between", ["\n", "# second\n", "s,y\n", "\nScan 2\nGain,3\n"])
def test_one_of_several_blocks(read, between):
    content = text() + text(y=2 * Y, header=between)
    with pytest.raises(InputError, match=r"2 blocks.*--block: 1 \(rows 2 to 129\), 2 "):
        read(content)
    assert read(content, block=1).y.tolist() == Y.tolist()
    assert read(content, block="2").y.tolist() == (2 * Y).tolist()
    assert read(content, rows="130:").y.tolist() == (2 * Y).tolist()


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *[("rows", rows) for rows in ("5", "9:3", "0:", 5, "900:")],
        *[("columns", columns) for columns in (0, None, 1.5, (1, 2, 3), "x")],
        *[("block", 2), ("block", True), ("sigma", "y2"), ("decimal", ",")],
    ],
)
def test_a_wrong_argument_is_named(read, option, value):
    with pytest.raises(InputError, match=f"--{option}|^{option} is"):
        read(text(), **{option: value})


def test_heavy_libraries_wait_until_they_are_needed():
    check = "assert not {'xarray', 'openpyxl'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", f"import sys, {formats.__name__}; {check}"], check=True)


WRONG = {
    "row 2: 'high' is not": with_row(2, "0.03125,high"),
    "row 129: '4x' is not": with_row(129, "4x,183"),
    "row 9: 'high' is not a finite number": with_row(9, "0.25,high"),
    "row 1: '7x' is not a finite number": with_row(1, "7x", row="{1}", header=""),
    "row 2: 'inf' is not": with_row(2, "inf", row="{1}", header="y\n"),
    "row 2: 'about 7.5' is not": with_row(2, "about 7.5", row="{1}", header="y\n"),
    "row 2: '#DIV/0!' is not": with_row(2, "#DIV/0!", row="{1}", header="y\n"),
    "every value of y is missing": text(row="{0},", header="a,b\n"),
    "none for y": text(row="{0}", header="s\n"),
    "row 9: '10²' is not": with_row(9, "0.25,10²"),
    "row 9: y is infinite": with_row(9, "0.25,1e999"),
    "row 9: 3 values": with_row(9, "0.25,1,5"),
    "row 2: '1\\+2j' is complex": text(row="{},1+2j"),
    "row 1: .* is complex": npy(Y + 1j),
    "every value of y is zero": text(y=0 * Y),
    "thousands separator": text(y=(2 * Y).astype(int), row="{};{:,}", header="s;y\n").replace(
        ".", ","
    ),
    "pick s and y": text(row="{},{},1", header="a,b,c\n"),
    "pick y, or s and y": netcdf(a=Y, b=Y),
    "row 129: the largest s is 4e\\+200": text(S * 1e200),
    "15 rows of data": text(S[:15], Y[:15]),
    "70000 rows of data": npy(np.ones(70000)),
    "more than 65537 rows": "1\n" * 300_000,
    "larger than 32 MiB": b"1" * (2**25 + 1),
    "no rows of numbers": "",
    "not text": b"\0\0\x08" + bytes(range(256)),
    "cannot be read": npy(Y)[:200],
}


@pytest.mark.parametrize("message", WRONG)
def test_a_fault_is_named_in_one_line(read, message):
    with pytest.raises(InputError, match=message) as error:
        read(WRONG[message])
    assert "\n" not in str(error.value)


@given(
    form=st.sampled_from([name for name, content in SAME.items() if isinstance(content, str)]),
    edits=st.lists(
        st.tuples(
            st.integers(0, 1500), st.integers(0, 60), st.text(',;."\t\n\r #-e09x', max_size=4)
        ),
        max_size=4,
    ),
)
def test_damaged_text_is_read_or_refused_but_never_crashes(read, form, edits):
    content = SAME[form]
    for start, length, insert in edits:
        content = content[:start] + insert + content[start + length :]
    try:
        found = read(content)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert len(found.y) == len(found.rows) and not np.isinf(found.y).any()


@pytest.mark.parametrize("is_above", [False, True])
def test_named_settings_with_a_numbered_series_are_no_second_block(read, is_above):
    keys = ["Tint", "Flux", "Hue", "Purity", "Peak", *(f"Q{k}" for k in range(1, 16))]
    settings = text(keys, 90 + np.arange(20) / 3, "{}\t{}", header="")
    table = text(row="{}nm\t{}", header="")
    found = read(settings + table if is_above else table + settings)
    assert (found.s, found.y) == (pytest.approx(S), pytest.approx(Y))


def test_values_with_numbered_labels_are_a_block(read):
    wells = [f"{row}{k}" for row in "ABCD" for k in range(1, 7)]
    both = text() + "\n" + text(wells, Y[:24], header="well,value\n")
    assert read(both, block=2, columns=["value"]).y == pytest.approx(Y[:24])


@pytest.mark.parametrize(
    ("row", "header", "advice"),
    [("{1},{0}", "counts,energy\n", "--columns 2 1"), ("a,{1},{0}", "", "--columns 3 2")],
)
def test_y_before_s_is_met_with_the_right_columns(read, row, header, advice):
    with pytest.raises(InputError, match=f"{advice}$"):
        prepare(read(text(row=row, header=header)), Options())
