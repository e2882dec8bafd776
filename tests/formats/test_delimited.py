import pytest

from juncture.formats.delimited import rows_from_header

ROWS = [["file", "text"], ["a.wav", "Well"], ["b.wav", "No"]]


def is_header(cells):
    return "text" in cells


@pytest.mark.parametrize("delimiter", "\t|;,")
@pytest.mark.parametrize("title", ["", "Interview 3, second session; Ann | Bob\n\n"])
@pytest.mark.parametrize("last_row", ["", "c.wav{0}yes{0} well{0} no\n"])
def test_a_title_or_a_stray_delimiter_does_not_hide_the_delimiter(delimiter, title, last_row):
    text = title + "".join(delimiter.join(row) + "\n" for row in ROWS) + last_row.format(delimiter)
    assert [row.cells for row in rows_from_header(text, is_header)[:3]] == ROWS


def test_a_text_without_the_header_has_no_rows():
    assert rows_from_header("Well, no; and yes.\nThen, again.\n", is_header) == []
