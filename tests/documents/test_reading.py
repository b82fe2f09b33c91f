"""JSON, YAML and small tables: what is read from them, and the line that each part or fault is given."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from hubrules.documents.dates import ORDERS, possible_dates
from hubrules.documents.json_file import read_json
from hubrules.documents.source import Source
from hubrules.documents.table_file import read_table
from hubrules.documents.yaml_file import DateText, Tagged, read_yaml
from hubrules.errors import Unreadable
from hubrules.limits import Limits

SMALL_LIMITS = Limits(nesting=4, aliases=6)


def read_places(path, source, limits):
    return read_table(path, "code", source, limits)


@pytest.fixture
def read(tmp_path):
    """Gives a function that saves text and reads it back with one of the readers."""

    def save_and_read(reader, text, encoding="utf-8"):
        path = tmp_path / "file"
        path.write_bytes(text.encode(encoding))
        return reader(path, Source(), SMALL_LIMITS)

    return save_and_read


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_json_gives_the_line_of_each_key_and_item(read, line_end):
    lines = ["{", '"name": "a, {b}",', '"rounds": [', "{},", '{"closes":', "3}", "]}"]
    document = read(read_json, line_end.join(lines))
    assert document.data == {"name": "a, {b}", "rounds": [{}, {"closes": 3}]}
    assert document.line(("name",)) == 2
    assert document.line(("rounds", 0)) == 4
    assert document.line(("rounds", 1, "closes")) == 5


def test_an_absent_place_takes_the_line_of_what_is_around_it(read):
    document = read(read_json, '{\n"rounds": {}}')
    assert document.line(("rounds", "closes", 0)) == 2


@pytest.mark.parametrize(
    ("reader", "text"),
    [(read_json, '{"a": {"b": 1},\n"a": {"b": 2}}'), (read_yaml, "a: {b: 1}\na: {b: 2}\n")],
)
def test_a_repeated_key_is_noted_once(read, reader, text):
    document = read(reader, text)
    assert document.data == {"a": {"b": 2}}
    assert document.repeated == ((("a",), 2),)


def test_yaml_gives_the_line_of_each_key_and_item(read):
    document = read(read_yaml, "# A team\nname: a\npeople:\n  - x\n  - mail: y\n")
    assert document.data == {"name": "a", "people": ["x", {"mail": "y"}]}
    assert document.line(("name",)) == 2
    assert document.line(("people", 0)) == 4
    assert document.line(("people", 1, "mail")) == 5


def test_yaml_keeps_how_scalars_were_written(read):
    document = read(read_yaml, "version: 1.10\nday: 2024-01-06\ncode: !expr 1 + 1\nquoted: '2'\n")
    assert document.data == {"version": 1.1, "day": "2024-01-06", "code": "1 + 1", "quoted": "2"}
    assert document.typed == {("version",): "1.10", ("day",): "2024-01-06"}
    assert isinstance(document.data["day"], DateText)
    assert isinstance(document.data["code"], Tagged)


def test_a_yaml_merge_prefers_own_keys_and_then_the_first_parent(read):
    document = read(read_yaml, "a: &a {x: 1, y: 1}\nb:\n  y: 3\n  <<: [*a, {x: 2, z: 2}]\n")
    assert document.data["b"] == {"x": 1, "y": 3, "z": 2}


def test_a_table_as_a_european_spreadsheet_saves_it(read):
    table = read(read_places, "Our places\r\nCODE;name;share;\r\n01;Åre;1,5;\r\n;;;\r\n02;a,b;2;\r\n", "cp1252")
    assert table.columns == {"code": ["01", "02"], "name": ["Åre", "a,b"], "share": ["1,5", "2"]}
    assert table.separator == ";"
    assert table.lines == [3, 5]
    assert table.encoding == "Windows-1252"


def test_a_parquet_table_is_spelt_as_text_and_counted_by_rows(tmp_path):
    path = tmp_path / "places.parquet"
    pq.write_table(pa.table({"code": ["01", "02"], "people": [5.0, None]}), path)
    table = read_places(path, Source(), Limits())
    assert table.columns == {"code": ["01", "02"], "people": ["5", ""]}
    assert table.lines == [1, 2]


@pytest.mark.parametrize(
    ("reader", "text", "line", "words"),
    [
        (read_json, '{\n"a": 1,\n}', 2, "Remove the comma"),
        (read_json, '{\n"a": 1\n"b": 2}', 2, "comma or a closing bracket is missing"),
        (read_json, '{\n// why\n"a": 1}', 2, "no comments"),
        (read_json, "[1,\n2,\nNaN]", 3, "NaN"),
        (read_json, "[[[[[1]]]]]", 1, "nested too deeply"),
        (read_yaml, "a:\n\tb: 1\n", 2, "indented with a tab"),
        (read_yaml, "a: 1\nb: see: this\n", 2, "in quotes"),
        (read_yaml, "a: 1\n---\nb: 2\n", 3, "more than one document"),
        (read_yaml, "a: 1\nb: *c\n", 2, "refers to nothing"),
        (read_yaml, "a: &a [1, 2, 3]\nb: *a\nc: *a\n", 3, "aliases stand for too many"),
        (read_places, "code,name\n", 1, "no rows"),
        (read_places, "title\ncode,n,n\n1,2,3\n", 2, 'two columns named "n"'),
        (read_places, "code,name\n1,a\n2,Bonn, West\n", 3, "3 cells"),
    ],
)
def test_a_fault_has_its_line_and_its_cause(read, reader, text, line, words):
    with pytest.raises(Unreadable) as caught:
        read(reader, text)
    assert caught.value.line == line
    assert words in f"{caught.value.message} {caught.value.hint}"


@pytest.mark.parametrize(
    ("text", "dates"),
    [
        ("15-Mar-31", ["2031-03-15"]),
        ("Sept 15, 2031", ["2031-09-15"]),
        ("15 DECEMBER 2031", ["2031-12-15"]),
        ("15-janv-31", ["2031-01-15"]),
        ("15. Juli 2031", ["2031-07-15"]),
        ("15.marras.31", []),
        ("Junction 12-15", []),
    ],
)
def test_a_word_that_only_starts_like_a_month_is_none(text, dates):
    assert possible_dates(text, ORDERS) == dates
