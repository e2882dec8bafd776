import pickle

import kaldi_native_io as kaldi
import numpy as np
import pytest
from support.archives import read_archive

from juncture.errors import InputError
from juncture.formats.kaldi.archive import ScpReader, write_archive
from juncture.formats.kaldi.matrix_text import parse_rows, print_rows
from juncture.formats.kaldi.table import read_table, write_table

GENERATOR = np.random.default_rng(0)
SHAPES = {"a": (30, 5), "b": (1, 4), "c": (7, 1), "é": (3, 3)}
MATRICES = {
    key: (GENERATOR.normal(size=shape) * 10.0 ** GENERATOR.integers(-9, 9, shape)).astype("f4")
    for key, shape in SHAPES.items()
}
KINDS = [
    (MATRICES, kaldi.SequentialFloatMatrixReader, kaldi.FloatMatrixWriter),
    ({"a": np.float32([1, 2.5]), "b": np.float32([-3])}, kaldi.SequentialFloatVectorReader, kaldi.FloatVectorWriter),
    ({"a": np.int32([4, 4, -7]), "b": np.int32([])}, kaldi.SequentialInt32VectorReader, kaldi.Int32VectorWriter),
]


def in_kaldi(reader, specifier):
    with reader(specifier) as items:
        return {key: np.array(value) for key, value in items}


def assert_same(found, expected, rtol=1e-6, atol=0.0):
    assert list(found) == list(expected)
    for key, array in expected.items():
        assert found[key].shape == array.shape
        np.testing.assert_allclose(found[key], array, rtol=rtol, atol=atol)


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize(("arrays", "reader", "writer"), KINDS)
def test_archives_are_those_that_kaldi_writes(tmp_path, arrays, reader, writer, binary):
    with writer(f"ark{'' if binary else ',t'}:{tmp_path}/theirs.ark") as theirs:
        for key, array in arrays.items():
            theirs.write(key, array.tolist() if array.dtype.kind == "i" else array)
    offsets = write_archive(tmp_path / "ours.ark", arrays.items(), binary)
    assert (tmp_path / "ours.ark").read_bytes() == (tmp_path / "theirs.ark").read_bytes()
    assert_same(dict(read_archive(tmp_path / "theirs.ark")), arrays)
    write_table(tmp_path / "a.scp", {key: f"{tmp_path}/ours.ark:{offset}" for key, offset in offsets.items()})
    assert_same(in_kaldi(reader, f"scp:{tmp_path}/a.scp"), arrays)


@pytest.mark.parametrize("method", ["kSpeechFeature", "kTwoByteAuto", "kOneByteAuto"])
def test_compressed_matrices_are_expanded_as_kaldi_does(tmp_path, method):
    with kaldi.CompressedMatrixWriter(f"ark:{tmp_path}/a.ark") as writer:
        writer.write("a", GENERATOR.normal(size=(50, 6)).astype("f4"), getattr(kaldi.CompressionMethod, method))
    expected = in_kaldi(kaldi.SequentialFloatMatrixReader, f"ark:{tmp_path}/a.ark")
    assert_same(dict(read_archive(tmp_path / "a.ark")), expected, atol=1e-5)


@pytest.mark.parametrize("binary", [False, True])
def test_scp_with_spaces_ranges_and_pickling(tmp_path, binary):
    ark = tmp_path / "my data: [1]" / "a b.ark"
    place = f"{ark}:{write_archive(ark, MATRICES, binary)['a']}"
    write_table(tmp_path / "a.scp", {"all": place, "part": f"{place}[2:4,1:1]", "wide": f"{place}[:,0:5]"})
    reader = pickle.loads(pickle.dumps(ScpReader(tmp_path / "a.scp")))
    assert_same({"a": reader["all"], "p": reader["part"]}, {"a": MATRICES["a"], "p": MATRICES["a"][2:5, 1:2]})
    assert len(reader) == 3
    assert "other" not in reader
    with pytest.raises(InputError, match="asks for"):
        reader["wide"]
    ark.write_bytes(ark.read_bytes()[:200])
    with pytest.raises(InputError, match="cut short"):
        reader["all"]


def test_looser_text_is_read_and_ragged_text_refused(tmp_path):
    (tmp_path / "a.ark").write_bytes(b"a []\nb [ 1 inf ; -2e1 nan ]\r\nc  [\r\n 1 2\r\n 3 4 ]\n")
    expected = {"a": np.zeros((0, 0)), "b": np.array([[1, np.inf], [-20, np.nan]]), "c": np.array([[1, 2], [3, 4]])}
    assert_same(dict(read_archive(tmp_path / "a.ark")), expected)
    for rows in (b"1 2\n 3", b"1\n 2 3", b"1 2\n 3 x", b"1 2\n 3 4-", b"1 .\n 3 4", b"1 2\n 3-4"):
        (tmp_path / "a.ark").write_bytes(b"a [\n " + rows + b" ]\n")
        with pytest.raises(InputError, match="unequal length"):
            list(read_archive(tmp_path / "a.ark"))


def test_tables_are_in_byte_order_with_unique_keys(tmp_path):
    write_table(tmp_path / "t", {"é": "x", "a_1": "two  words", "B": "", "a-1": 3})
    assert (tmp_path / "t").read_text() == "B\na-1 3\na_1 two  words\né x\n"
    assert read_table(tmp_path / "t") == {"B": "", "a-1": "3", "a_1": "two  words", "é": "x"}
    with pytest.raises(InputError, match="no spaces"):
        write_table(tmp_path / "t", {"a b": "c"})
    (tmp_path / "t").write_text("a 1\n\na 2\n")
    with pytest.raises(InputError, match=":3: has the key 'a' twice"):
        read_table(tmp_path / "t")


def test_archives_from_other_programs(shared_data):
    readers = {"ali": kaldi.SequentialInt32VectorReader, "con": kaldi.SequentialFloatVectorReader}
    paths = list((shared_data / "formats").rglob("*.ark"))
    assert len(paths) == 8
    for path in paths:
        expected = in_kaldi(readers.get(path.name[:3], kaldi.SequentialFloatMatrixReader), f"ark:{path}")
        assert_same(dict(read_archive(path)), expected, atol=1e-4)
    folder = shared_data / "formats/lhotse/mini_librispeech2"
    assert [len(each) for each in ScpReader(folder / "feats.scp").values()] == [1987, 693, 969]


def test_the_compiled_loops_agree_with_printf_and_strtod():
    any_bits = GENERATOR.integers(0, 1 << 32, 20000, dtype="u4").view("f4")
    edges = [0.0, -0.0, 9999999.5, 12345675.0, 0.99999996, 9.9999997e-5, 1.5, 100, *(10.0**n for n in range(-45, 39))]
    matrix = np.r_[any_bits[np.isfinite(any_bits)], GENERATOR.normal(size=20000), edges].astype("f4")[:, None]
    text = print_rows(matrix).tobytes()
    assert text.decode().split() == [f"{value:.7g}" for value in matrix[:, 0].tolist()]
    parsed = parse_rows(np.frombuffer(text + b"\n", np.uint8))
    np.testing.assert_array_equal(parsed[:, 0], np.float32([float(field) for field in text.split()]))
