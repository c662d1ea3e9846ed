"""A workbook is read as its author sees it, or with a word on where it is not."""

import datetime
import re
import warnings
from unittest import mock

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.chart import BarChart
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font
from sheet_studies import as_xlsx, points, saved, table, with_parts
from support import DATA, cream, refusal

import hrasim
from hrasim import limits

SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"
NIGHT = 10 ** (0.25 * 0.6)  # Montewka et al., Table 2
STEPS = "id,title,failure,time_of_day\na,First,I2,night\nb,Second,I2,night"


def tasks(folder, text, edit):
    return cream(saved(folder, as_xlsx(table(text), edit)))


def merging(*ranges):
    def merge(sheet):
        for cells in ranges:
            sheet.merge_cells(cells)

    return merge


@pytest.mark.parametrize(
    ("text", "ranges", "expected"),
    [
        (
            "id,failure,time_of_day\na,I2,night\nb,,",
            ["B2:B3", "C2:C3"],
            {"a": 0.01 * NIGHT, "b": 0.01 * NIGHT},
        ),
        # The indices of these two are -1.4 and -0.4.
        (
            "id,failure,available_time,mmi\na,I2,adequate,\nb,I2,,",
            ["C2:D3"],
            dict.fromkeys("ab", 0.01 * 10**-0.45),
        ),
        ("Tasks,,\nid,title,hep\na,,0.1", ["A1:C1"], {"a": 0.1}),
        (
            "id,failure,Conditions,\n,,time_of_day,mmi\na,I2,night,",
            ["A1:A2", "B1:B2", "C1:D1"],
            {"a": 0.01 * NIGHT},
        ),
        ("id,hep\n,\na,0.1\n,", ["A1:A2", "B1:B2", "A3:A4", "B3:B4"], {"a": 0.1}),
        ("id,,hep,\na,,0.1,\nb,,,0.2", ["A1:B1", "C1:D1", "A2:B2", "C2:D2"], {"a": 0.1, "b": 0.2}),
        (
            "id,parent,relation,dependence,title,hep\nt,,serial,low,All,\na,t,,,,0.1\nb,,,,,0.2",
            ["B3:B4", "C2:C4", "D2:D4", "E2:F2"],
            {"t": 0.3, "a": 0.1, "b": 0.2},
        ),
    ],
    ids=["down", "both ways", "title", "two header rows", "tall rows", "wide columns", "a branch"],
)
def test_merged_cells(tmp_path, text, ranges, expected):
    study = tasks(tmp_path, text, merging(*ranges))

    assert points(study) == pytest.approx(expected)
    assert study.warnings == ()


def test_a_merged_header_over_two_values_is_refused(tmp_path):
    assert "spans two values" in refusal(tasks, tmp_path, "id,hep,\na,0.1,0.3", merging("B1:C1"))


def test_a_panel_may_merge_its_experts_and_cpcs(tmp_path):
    text = "expert,weight,cpc,level,belief\nDeck,,,,\nm,1,time_of_day,day,0.5\n,,,night,0.5"
    sheet = as_xlsx(table(text), merging("A2:E2", "A3:A4", "B3:B4", "C3:C4"))

    study = cream(experts=saved(tmp_path, sheet))

    assert points(study)["step"] == pytest.approx(0.01 * NIGHT**0.5)
    assert "ignored 'Deck', as a note or heading" in study.warnings[0]


def test_a_level_called_average_is_no_summary(tmp_path):
    levels = [
        {"cpc": "sea", "level": "good", "pii": 0},
        {"cpc": "sea", "level": "average", "pii": 4},
    ]
    text = "expert,cpc,level,belief\nm,sea,good,0.5\n,,average,0.5"
    panel = saved(tmp_path, as_xlsx(table(text), merging("A2:A3", "B2:B3")))

    study = cream(method={"cpcs": {"rows": levels}}, context={"others": "unknown"}, experts=panel)

    assert (points(study)["step"], study.warnings) == (pytest.approx(0.01 * 10**0.5), ())


def formatted(folder, value, code):
    def edit(sheet):
        sheet["B2"], sheet["B2"].number_format = value, code

    return tasks(folder, "id,hep\na,", edit)


@pytest.mark.parametrize(
    ("value", "code", "expected"),
    [
        (0.3, '0.0"%"', 0.003),
        (0.3, r"0.0\%", 0.003),
        (0.3, '0.0" %";-0.0" %"', 0.003),
        (0.3, 'General"%"', 0.003),
        (0.3, '[<1]0.0"%";0', 0.003),
        (0.3, '[>1]0.0"%";0.0', 0.3),
        (0.3, '0.0;0.0"%"', 0.3),
        (0.003, "0.0%_);[Red](0.0%)", 0.003),
        (0.003, "0.00E+00", 0.003),
        (0.25, "# ?/4", 0.25),
        (1 / 3, "0.00", 1 / 3),
        (0.25, "[$-409]#,##0.00_ ", 0.25),
        (0, '0.0;-0.0;"-"', 0),
    ],
)
def test_a_number_is_what_its_format_shows(tmp_path, value, code, expected):
    study = formatted(tmp_path, value, code)

    assert points(study)["a"] == pytest.approx(expected)
    assert study.warnings == ()


@pytest.mark.parametrize(
    "code", ["0.0000,", '0.0"‰"', '0.0"E-3"', '0.0" per 1000"', '0.0" ppm"', "-0.0"]
)
def test_a_format_that_shows_another_number_is_refused(tmp_path, code):
    assert "row 2, column B, tasks: the cell holds 0.3, but" in refusal(
        formatted, tmp_path, 0.3, code
    )


@pytest.mark.parametrize("code", ['0.0" per year"', "0", ";;;", '[<0.5]"low";"high"'])
def test_a_unit_or_heavy_rounding_gets_a_warning(tmp_path, code):
    study = formatted(tmp_path, 0.3, code)

    assert points(study)["a"] == 0.3
    assert "row 2, column B: the format" in study.warnings[0]


def with_formula(folder, cell, calculation):
    changes = {
        SHEET: lambda xml: re.sub(rb'<c r="C2".*?</c>', cell.encode(), xml),
        BOOK: lambda xml: re.sub(rb"<calcPr.*?/>", calculation.encode(), xml),
    }
    return cream(saved(folder, with_parts(as_xlsx(table("id,failure,hep\na,,1")), changes)))


BY_SCRIPT, BY_EXCEL = '<calcPr calcId="1" fullCalcOnLoad="1"/>', '<calcPr calcId="191029"/>'


@pytest.mark.parametrize(
    ("cell", "calculation"),
    [
        ('<c r="C2"><f>1/4</f><v>0</v></c>', BY_SCRIPT),
        ('<c r="C2" t="str"><f>"O2"</f><v></v></c>', BY_SCRIPT),
        ('<c r="C2" t="str"><f>"O2"</f></c>', BY_EXCEL),
        ('<c r="C2"><f t="shared" si="0"/></c>', BY_EXCEL),
    ],
)
def test_a_formula_that_was_not_worked_out_is_refused(tmp_path, cell, calculation):
    message = refusal(with_formula, tmp_path, cell, calculation)

    assert "row 2, column C, tasks: this formula has no saved value" in message


@pytest.mark.parametrize(
    ("value", "calculation", "is_doubted"),
    [
        (0, BY_EXCEL, False),
        (0.25, "", False),
        (0, "", True),
        (0, '<calcPr iterateCount="100"/>', True),
        (0.25, BY_SCRIPT, True),
        (0.25, '<calcPr calcId="1" calcMode="manual" calcOnSave="0"/>', True),
    ],
)
def test_a_saved_value_is_read(tmp_path, value, calculation, is_doubted):
    study = with_formula(tmp_path, f'<c r="C2"><f>D9</f><v>{value}</v></c>', calculation)

    assert points(study)["a"] == value
    assert any("may never have been calculated" in text for text in study.warnings) == is_doubted


def strike(sheet):
    sheet["D3"].font = Font(strike=True)


def strike_part(sheet):
    sheet["D3"] = CellRichText("ni", TextBlock(InlineFont(strike=True), "ght"))


def strike_by_rule(sheet):
    sheet.conditional_formatting.add("A3:D3", FormulaRule(["1"], font=Font(strike=True)))


def strike_header(sheet):
    sheet["D1"].font = Font(strike=True)


def hide_row(sheet):
    sheet.row_dimensions[3].hidden = True


def fold_columns(sheet):
    sheet.column_dimensions.group("C", "D", hidden=True)


@pytest.mark.parametrize(
    ("edit", "warning"),
    [
        (strike, "row 3, column D: this is struck through, but it was counted"),
        (strike_part, "row 3, column D: this is struck through, but it was counted"),
        (strike_header, "row 1, column D: this is struck through"),
        (strike_by_rule, "a conditional format may strike some of this through"),
        (hide_row, "row 3: this is hidden or filtered out, but it was counted"),
        (fold_columns, "row 3, column C and row 3, column D: this is hidden"),
    ],
)
def test_what_is_struck_or_hidden_counts_with_a_warning(tmp_path, edit, warning):
    study = tasks(tmp_path, STEPS, edit)

    assert points(study) == pytest.approx(dict.fromkeys("ab", 0.01 * NIGHT))
    assert len(study.warnings) == 1 and warning in study.warnings[0]


def test_a_column_that_is_not_read_may_be_hidden(tmp_path):
    assert tasks(tmp_path, "id,hep,notes,remarks\na,0.1,x,y", fold_columns).warnings == ()


def test_a_row_that_sums_up_under_any_name_gets_a_warning(tmp_path):
    summing = {
        SHEET: lambda xml: xml.replace(b"<v>0.3</v>", b"<f>SUM(B2:B3)</f><v>0.3</v>"),
        BOOK: lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""),
    }
    sheet = with_parts(as_xlsx(table("id,hep\na,0.1\nb,0.2\nboth,0.3")), summing)

    assert (
        "row 4, column B: this sums up the rows above" in cream(saved(tmp_path, sheet)).warnings[0]
    )


def test_a_formula_may_give_empty_text(tmp_path):
    cell = '<c r="B2"><v>0.25</v></c><c r="C2" t="str"><f>""</f><v></v></c>'
    changes = {
        SHEET: lambda xml: re.sub(rb'<c r="B2".*</c>', cell.encode(), xml),
        BOOK: lambda xml: re.sub(rb"<calcPr.*?/>", BY_EXCEL.encode(), xml),
    }
    study = cream(saved(tmp_path, with_parts(as_xlsx(table("id,hep,failure\na,1,x")), changes)))

    assert (points(study), study.warnings) == ({"a": 0.25}, ())


def with_shared_strings(items):
    """A workbook that lists tasks whose ids are these strings, each with a HEP of 0.1."""
    namespace = b'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    strings = b"<si><t>id</t></si><si><t>hep</t></si>" + b"".join(items)
    rows = b'<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>'
    for number in range(2, len(items) + 2):
        rows += b'<row><c t="s"><v>%d</v></c><c><v>0.1</v></c></row>' % number
    parts = {
        SHEET: lambda _: b"<worksheet %b><sheetData>%b</sheetData></worksheet>" % (namespace, rows),
        "xl/sharedStrings.xml": lambda _: b"<sst %b>%b</sst>" % (namespace, strings),
    }
    return with_parts((DATA / "faults" / "uncalculated.xlsx").read_bytes(), parts)


def test_shared_strings_lose_their_escapes_and_phonetic_guides(tmp_path):
    items = {
        "aAb": b"<si><t>a_x0041_b</t></si>",
        "a_x0041_b": b"<si><t>a_x005F_x0041_b</t></si>",
        "a_x005F_b": b"<si><t>a_x005F_x005F_b</t></si>",
        "a & b": b'<si><r><t>a &amp; </t></r><r><t>b</t></r><rPh sb="0" eb="1"><t>-</t></rPh></si>',
    }

    assert cream(saved(tmp_path, with_shared_strings(items.values()))).outputs == tuple(items)


def replacing(old, new):
    def replace(xml):
        assert old in xml
        return xml.replace(old, new)

    return replace


def strict(xml):
    usual = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
    return re.sub(usual, rb"http://purl.oclc.org/ooxml/\1/", xml)


def decorate(sheet):
    sheet.add_chart(BarChart())
    sheet["XFD1048576"].font = Font(bold=True)


EXTENSION = b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
UNUSUAL = {
    "strict": dict.fromkeys([SHEET, BOOK, "xl/styles.xml", "xl/_rels/workbook.xml.rels"], strict),
    "a chart that openpyxl refuses": {"xl/charts/chart1.xml": lambda _: b"<chart"},
    "a size that is too small": {SHEET: replacing(b"A1:XFD1048576", b"A1:A1")},
    "an extension that openpyxl warns of": {SHEET: replacing(b"</worksheet>", EXTENSION)},
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("way", UNUSUAL)
def test_an_unusual_workbook_is_read_in_silence(tmp_path, way):
    content = with_parts(as_xlsx(table("id,hep\na,0.1\nb,0.2"), decorate), UNUSUAL[way])

    assert points(cream(saved(tmp_path, content))) == {"a": 0.1, "b": 0.2}


def test_a_date_in_an_east_asian_format_is_no_number(tmp_path):
    def edit(sheet):
        sheet["A2"], sheet["A2"].number_format = datetime.date(2026, 1, 10), "mm-dd-yy"

    japanese = {"xl/styles.xml": replacing(b'numFmtId="14"', b'numFmtId="56"')}
    content = with_parts(as_xlsx(table("id,hep\na,0.1"), edit), japanese)

    assert "into a date or time, '2026-01-10'" in refusal(cream, saved(tmp_path, content))


def after_the_rows(xml):
    return {SHEET: replacing(b"</sheetData>", b"</sheetData>" + xml)}


@pytest.mark.parametrize(
    "xml", [b'<mergeCell ref="A9:XFD99999"/>', b'<hyperlink ref="A9:XFD99999" location="A1"/>']
)
def test_the_cells_that_a_range_covers_do_not_count_towards_the_limit(tmp_path, xml):
    content = with_parts(as_xlsx(table("id,hep\na,0.1")), after_the_rows(xml))

    assert points(cream(saved(tmp_path, content))) == {"a": 0.1}


def test_a_sheet_past_the_limit_is_refused_before_its_last_rows_are_parsed(tmp_path):
    steps = "id,hep\n" + "\n".join(f"s{number},0.1" for number in range(300))
    unparsable = b"<row>" + b"<c/>" * 2_001_000 + b"</sheetData>"
    content = with_parts(as_xlsx(table(steps)), {SHEET: replacing(b"</sheetData>", unparsable)})

    assert "limit of 2,000,000 cells" in refusal(cream, saved(tmp_path, content))


@pytest.fixture
def book_with_large_log(monkeypatch):
    """A workbook with one task, and a log that passes a limit of 100 cells."""
    monkeypatch.setattr(limits, "SHEET_CELLS", 100)
    book = openpyxl.Workbook()
    book.active.title = "Tasks"
    book.active.append(["id", "hep"])
    book.active.append(["a", 0.1])
    log = book.create_sheet("Log")
    for number in range(1000):
        log.append([number, "knots"])
    return book


@pytest.mark.parametrize("choice", [{"sheet": "Tasks"}, {}])
def test_a_sheet_that_is_not_read_may_pass_the_limit(tmp_path, book_with_large_log, choice):
    book_with_large_log.save(tmp_path / "book.xlsx")

    assert points(cream({"file": str(tmp_path / "book.xlsx"), **choice})) == {"a": 0.1}


@pytest.mark.parametrize("blank_rows", [0, 300])
def test_a_study_workbook_ignores_a_large_unknown_sheet(tmp_path, book_with_large_log, blank_rows):
    for row in range(1, blank_rows + 1):
        for cell in book_with_large_log["Log"][row]:
            cell.value, cell.font = None, Font(bold=True)
    settings = book_with_large_log.create_sheet("Study")
    for row in [("setting", "value"), ("method", "cream-extended")]:
        settings.append(row)
    book_with_large_log.save(tmp_path / "book.xlsx")

    study = hrasim.load_study(tmp_path / "book.xlsx")

    assert points(study) == {"a": 0.1}
    assert any("ignored the sheet 'Log'" in warning for warning in study.warnings)


def test_a_sheet_that_is_not_read_may_be_damaged(tmp_path):
    content = as_xlsx(table("id,hep\na,0.1"), lambda sheet: sheet.parent.create_sheet("Log"))
    damaged = with_parts(content, {"xl/worksheets/sheet2.xml": lambda _: b"<worksheet"})

    assert points(cream({**saved(tmp_path, damaged), "sheet": "Sheet"})) == {"a": 0.1}


def test_shared_text_is_limited_only_by_the_size_of_the_workbook(tmp_path):
    unused = b"<si><t>%b</t></si>" % (b"x" * 30_000) * 700  # 21 MB
    changes = {
        "xl/sharedStrings.xml": replacing(b"<si><t>a</t>", unused + b"<si/><si><t>a</t>"),
        SHEET: replacing(b"<v>2</v>", b"<v>703</v>"),
    }
    content = with_parts(with_shared_strings([b"<si><t>a</t></si>"]), changes)

    assert points(cream(saved(tmp_path, content))) == {"a": 0.1}


@pytest.mark.parametrize("number", [b"-1", b"3"])
def test_a_cell_whose_shared_string_is_missing_is_refused(tmp_path, number):
    changes = {SHEET: replacing(b"<v>2</v>", b"<v>%b</v>" % number)}
    content = with_parts(with_shared_strings([b"<si><t>a</t></si>"]), changes)

    assert "the sheet is damaged" in refusal(cream, saved(tmp_path, content))


def test_a_row_that_is_out_of_order_is_not_lost(tmp_path):
    changes = {SHEET: replacing(b'<row r="3"', b'<row r="2"')}
    content = with_parts(as_xlsx(table("id,hep\na,0.1\nb,0.2")), changes)

    assert "the sheet is damaged" in refusal(cream, saved(tmp_path, content))


def test_a_long_sheet_gives_each_row_once_with_its_merged_cells(tmp_path):
    ids = [f"s{number}" for number in range(300)]
    text = "id,hep\nfirst,0.1\n" + "\n".join(f"{name}," for name in ids)

    study = tasks(tmp_path, text, merging("B2:B302"))

    assert points(study) == dict.fromkeys(["first", *ids], 0.1)


def test_reading_does_not_save_and_restore_the_warning_filters():
    """They are shared by all threads."""
    with mock.patch.object(warnings, "catch_warnings", side_effect=AssertionError):
        hrasim.load_study(DATA / "faults" / "merged-cells.yaml")
