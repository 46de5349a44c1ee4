"""Files as instruments write them. All are made up, in the manner of the real ones."""

import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from dtigra.measured.options import InputError
from dtigra.measured.reading.formats import read

SAMPLES = Path(__file__).with_name("reading_samples")
S, Y = np.loadtxt(SAMPLES / "plain.csv", delimiter=",", skiprows=1).T


def table(row, y=Y):
    return "".join(
        row.format(s=a, y=b, k=k) + "\n" for k, (a, b) in enumerate(zip(S, y, strict=True))
    )


def sample(name):
    return (SAMPLES / name).read_text()


def assert_ramp(found, y=Y):
    np.testing.assert_allclose([found.s, found.y], [S, y], rtol=1e-12)


@pytest.fixture
def saved(tmp_path):
    def save(content, name="data"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("name", "columns", "names"),
    [
        ("header_numbers.asp", (), ("s", "y")),
        ("yfactor.jdx", (), ("s", "y")),
        ("start_increment.csv", (), ("X", "CH1")),
        ("start_increment.csv", "CH1", ("X", "CH1")),
        ("axis_in_header.msa", (), ("eV", "y")),
        ("end_marker.txt", (), ("s", "y")),
        ("end_marker.csv", (), ("s", "y")),
        ("settings_after.csv", (), ("Energy (eV)", "Signal")),
        ("nul_padding.txt", (), ("Energy", "Signal")),
        ("names_from_metadata.txt", (), ("s", "y")),
        ("labelled_comment.xy", ("energy", "counts/s"), ("energy", "counts/s")),
        ("two_channel.lvm", "Signal", ("X_Value", "Signal")),
        ("one_channel.lvm", (), ("X_Value", "Signal")),
        ("comma_both.jdx", (), ("s", "y")),
        ("origin.txt", (), ("Energy", "Signal")),
        ("origin3.txt", ("Energy", "Signal"), ("Energy", "Signal")),
    ],
)
def test_samples(name, columns, names):
    assert_ramp(found := read(SAMPLES / name, columns=columns))
    assert (found.s_name, found.y_name) == names


def vamas(*signals):
    head = ["VAMAS Surface Chemical Analysis Standard Data Transfer Format 1988 May 4"]
    items = [*head, *"abcd", 1, "note", "NORM", "REGULAR", 1, 1, "Run", "d", 0, 0, 0, 0]
    items.append(len(signals))
    for k, y in enumerate(signals, 1):
        items += [f"Region {k}", "foil", 2020, 1, 2, 3, 4, 5, 0, 0, "XPS", 1, "Al", 1486.6]
        items += [0, 0, 0, 54, 0, "FAT", 20, 1, 4.5, 0, 0, 0, 0, 0, "C", "1s", -1]
        items += ["Kinetic Energy", "eV", 0.5, 0.5, 2, "Intensity", "d", "Transmission", "d"]
        items += ["pulse counting", 0.1, 1, 0, 0, 0, 0, 1, "Lens", "d", 2, 48, 0, 99, 1, 1]
        items += [value for each in y for value in (each, 1)]
    return "\n".join(map(str, [*items, "end of experiment"]))


EMSA = "#FORMAT : EMSA/MAS\n#NPOINTS : 24\n"
EMSA += "#XPERCHAN -eV: 0.5\n#OFFSET : 0.5\n#DATATYPE : {}\n#SPECTRUM :\n"
LABVIEW = "Samples\t24\nX0\t0,5\nDelta_X\t0,5\n***End_of_Header***\nX_Value\tU\tComment\n"
SAME = {
    "EMSA pairs": EMSA.format("XY") + table("{s}, {y}"),
    "EMSA in rows": EMSA.format("Y") + "\n".join(", ".join(map(str, r)) for r in Y.reshape(6, 4)),
    "JCAMP pairs": "##TITLE=a\n##XYPOINTS=(XY..XY)\n" + table("{s},{y};").replace(";\n", "; ", 5),
    "VAMAS": vamas(Y),
    "LabVIEW without x": LABVIEW + table("\t{y}").replace(".", ","),
    "Rigol without x": "Time(s),CH1V,t0 =5e-1, tInc = 5e-1,\n" + table(",{y},,"),
    "Rigol with y alone": "CH1V,t0 = 0.5s, tInc = 0.5,\n" + table("{y},,"),
    "Yokogawa": '"HResolution", 0.5\n"HOffset", 0.5\n"HUnit","s"\n' + table(", {y}"),
    "Tektronix": table(",,,{s},{y},")
    .replace(",,,", "Record Length,24,,", 1)
    .replace("\n,,,", "\nSource,CH1,,", 1),
    "start and step": "Start: 0.5 eV\nStep: 0.5 eV\nCounts\n" + table("{y}"),
    "sample numbers": "XOrg,0.5\nXInc,0.5\nIndex,U\n" + table("{k},{y}"),
    "step beside an axis": "Start,7\nSample Interval,3\nTIME,CH1\n" + table("{s},{y}"),
    "JASCO": "XUNITS\tnm\nDELTAX\t0.5\nFIRSTX\t0.5\nXYDATA\n"
    + table("{s}\t{y}")
    + "\n[Comments]\nGain\t2\n",
    "coloured EMSA": "\x1b[31m" + sample("axis_in_header.msa"),
    "OWON": "X start :,0.5\nTime interval :,0.5us\nindex,CH1\n" + table("{k},{y}"),
    "PerkinElmer": "PE UV\n" + "0\n" * 20 + "#DATA\n" + table("{s}\t{y}"),
    "Origin with row labels": "Long Name\tE\tI\nUnits\teV\tV\n" + table("{k}\t{s}\t{y}"),
    "long header of numbers": "PE FL\n"
    + "0\n1\n7\n" * 40
    + "4 3 FAST\n1 0 0\n#DATA\n"
    + table("{s}\t{y}"),
    "s and y in turn": "# scan\n" + table("{s}\n{y}"),
    "units on s": table("{s}nm\t{y}"),
    "units on both": "E;U\n" + table("{s} eV;{y}mV").replace(".", ","),
    "units alone": table("{s}eV {y}V"),
    "spaced exponent": table("{s}\t{y} E+00"),
    "spaced exponent in a header": EMSA.format("Y").replace("eV: 0.5", "eV: 5.0 E-01")
    + table("{y}"),
    "Fortran in a header": "Start: 5D-1\nStep: 0.05E 01\nCounts\n" + table("{y}"),
    "EMSA with a comment": EMSA.format("Y") + table("{y}").replace("\n", "\n#NOTE : a\n", 1),
    "count above": "24\n" + table("{s} {y}"),
}


@pytest.mark.parametrize("form", SAME)
def test_other_forms(saved, form):
    assert_ramp(read(saved(SAME[form])))


JCAMP = "##TITLE=a\n##YFACTOR=0.5\n"
JCAMP += "##FIRSTX=1\n##LASTX=16\n##NPOINTS=16\n##XYDATA=(X++(Y..Y))\n{}\n##END="
PACKED = {
    "plain": "1 10 12 14 16 16 16 5 -6\n9 0 0 0 0 1e0 2 3 5.0E+01 $$ a comment",
    "signs": "1+10+12+14+16+16+16+5-6\n9+0+0+0+0+1+2+3+50",
    "squeezed": "1A0A2A4A6A6A6Ef\n9@@@@ABCE0",
    "differences": "1A0KKK%%j1j1\n8fO%%%JJJM7\n16E0",
    "repeats": "1A0KU%Tj1T\n8fO%UJUM7\n16E0",
}


@pytest.mark.parametrize("form", PACKED)
def test_jcamp_forms(saved, form):
    found = read(saved(JCAMP.format(PACKED[form])))
    assert found.s.tolist() == list(range(1, 17))
    assert (2 * found.y).tolist() == [10, 12, 14, 16, 16, 16, 5, -6, 0, 0, 0, 0, 1, 2, 3, 50]


WRONG = {
    "row 8: the check value": JCAMP.format("1A0KU%Tj1T\n8eO%UJUM7"),
    "counts 16 values, but there are 8": JCAMP.format("1A0KU%Tj1T"),
    "row 7: more than": JCAMP.format("1A0s999999999"),
    "row 10: ": sample("yfactor.jdx").replace("2 4041", "2 overload"),
    "NTUPLES": "##TITLE=a\n##NTUPLES=NMR SPECTRUM\n" + table("{k} {y}"),
    "header gives no start": sample("axis_in_header.msa").replace("#XPERCHAN", "#OTHER"),
    "EMSA header counts 24": sample("axis_in_header.msa").replace("4.041,\n6.017,\n", ""),
    "VAMAS file ends early": vamas(Y)[:-60],
    "2 blocks.*'Region 2'": vamas(Y, Y),
    "row 1: '2.017mV' is not": table("{s},{y}mV").replace("48.05mV", "0.048V"),
    "GW Instek": "Vertical Scale,2,\nWaveform Data,\n" + table("{k},"),
    "ORTEC": "$SPEC_ID:\nfoil\n$DATA:\n0 23\n" + table("{k}"),
    "factor .ymult 0.04": "YMULT,0.04\n" + table("{s},{y}"),
    "24 seems to count.*--rows 3:": "24\n0.5\n" + table("{y}"),
    "pick y with --columns": sample("two_channel.lvm"),
    "pick y with": "CH1V,CH2V,t0 = 0.5s, tInc = 0.5,\n" + table("{y},{y}"),
}


@pytest.mark.parametrize("message", WRONG)
def test_what_cannot_be_applied_is_refused(saved, message):
    with pytest.raises(InputError, match=message):
        read(saved(WRONG[message]))


def test_a_short_asp_file_is_refused(saved):
    with pytest.raises(InputError, match="Agilent"):
        read(saved(sample("header_numbers.asp").replace("48.05\n", ""), "a.asp"))


def test_blocks_by_name_and_rows_on_a_headers_axis(saved):
    assert_ramp(read(saved(vamas(Y, 2 * Y)), block="region 2"), 2 * Y)
    found = read(SAMPLES / "axis_in_header.msa", rows="12:")
    assert (found.s.tolist(), found.y.tolist()) == (S[2:].tolist(), Y[2:].tolist())


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


PAIRS = np.c_[S, Y].tolist()
SHEETS = {
    "plain": [["E", "I"], *PAIRS, [], ["Mean", 25.0]],
    "away from the corner": [[], ["Run", 7], [], *([None, None, s, y] for s, y in PAIRS)],
    "numbers as text": [[str(v).replace(".", ",") for v in pair] for pair in PAIRS],
    "lines in one column": [[f"{s};{y}"] for s, y in PAIRS],
    "notes beside": [[*PAIRS[0], None, "Gain", 2], *PAIRS[1:]],
    "Avantage": [["Scans", 5], ["Binding Energy (E)"], ["eV", None, "Counts / s"]]
    + [[s, None, y] for s, y in PAIRS],
}


@pytest.mark.parametrize("form", SHEETS)
def test_workbooks(tmp_path, form):
    assert_ramp(read(workbook(tmp_path / "a.xlsx", Titles=[["Gain", 2]], Data=SHEETS[form])))


def test_a_sheet_is_a_block(tmp_path):
    path = workbook(tmp_path / "a.xlsx", C1s=PAIRS, O1s=np.c_[S, 2 * Y].tolist())
    with pytest.raises(InputError, match=r"--block: 1 'C1s' .*, 2 'O1s'"):
        read(path)
    assert_ramp(read(path, block="O1s"), 2 * Y)
    assert list(read(path, block=1, rows="3:").rows) == list(range(3, 25))


def test_an_empty_column_does_not_make_s_pass_for_y(tmp_path):
    with pytest.raises(InputError, match="every value of y is missing"):
        read(workbook(tmp_path / "a.xlsx", A=[["E", "I"], *([s] for s in S)]))


def test_an_empty_cell_of_y_alone_keeps_its_place(tmp_path):
    found = read(workbook(tmp_path / "a.xlsx", A=[[None if y == Y[5] else y] for y in Y]))
    np.testing.assert_array_equal(found.y, np.where(Y[5] == Y, np.nan, Y))


@pytest.mark.parametrize(
    ("size", "message"), [(2**25 + 1, "unpacks to more"), (9, "save it again")]
)
def test_a_swollen_or_damaged_workbook_is_refused(tmp_path, size, message):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * size)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.xlsx")


def test_a_strict_workbook_is_read(tmp_path):
    usual, strict = workbook(tmp_path / "a.xlsx", A=[["E", "I"], *PAIRS]), tmp_path / "b.xlsx"
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(strict, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            for part in b"spreadsheetml", b"officeDocument", b"drawingml":
                old = b"schemas.openxmlformats.org/%s/2006" % part
                content = content.replace(old, b"purl.oclc.org/ooxml/" + part)
            target.writestr(name, content)
    assert_ramp(found := read(strict))
    assert found.y_name == "I"


WHOLE = 100 + np.arange(24)
JCAMP_RAMP = "##TITLE=a\n##FIRSTX=0.5\n##LASTX=12\n##NPOINTS=24\n##XYDATA=(X++(Y..Y))\n"


def in_twos(row):
    rows = (row.format(k=k, down=23 - k, s=S[k], a=100 + k, b=101 + k) for k in range(0, 24, 2))
    return "\n".join(rows)


@pytest.mark.parametrize("row", ["{k} {a} {b}", "{down} {a} {b}", "{k} {a},{b}", "{s} {a},{b}"])
def test_jcamp_lines_may_start_with_point_numbers_and_hold_commas(saved, row):
    assert_ramp(read(saved(JCAMP_RAMP + in_twos(row))), WHOLE)


def test_jcamp_lines_that_start_with_another_axis_are_refused(saved):
    with pytest.raises(InputError, match="row 6: x is 100"):
        read(saved(JCAMP_RAMP + in_twos("{a} {a} {b}")))


def test_the_headers_count_tells_what_a_comma_is(saved):
    found = read(saved(EMSA.format("XY") + in_twos("{a},7, {b},9")))
    assert (found.s.tolist(), found.y.tolist()) == (WHOLE.tolist(), [7, 9] * 12)
    assert_ramp(read(saved(EMSA.format("XY") + table("{s}, {y}").replace(".", ","))))


def test_y_alone_is_not_taken_for_s_and_y_in_turn(saved):
    y = np.arange(1, 49) + 0.4 * (-1) ** np.arange(48)
    found = read(saved("\n".join(map(str, y))))
    assert (found.s, found.y.tolist()) == (None, y.tolist())
