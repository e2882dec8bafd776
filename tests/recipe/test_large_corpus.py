from support import recordings
from support.recipes import ROOT, run


def test_shards_take_the_options_of_juncture_align_and_are_done_once(tmp_path):
    for name in "ab":
        recordings.record(tmp_path / f"in/{name}.wav", "Ann: see me")
    options = ("--model", "english", "--no-markup", "--pause-label", "sil", "--channel", 1, "--nj", 1)
    call = (ROOT / "recipes/large_corpus/run.sh", "--corpus", "in", "--out", "shards", "--shards", 2, *options)
    assert "2 of 2 shards to align" in run(*call, cwd=tmp_path)
    assert recordings.run("align", tmp_path / "in", tmp_path / "whole", *options).exit_code == 0
    for name in ("a.TextGrid", "b.TextGrid"):
        assert (tmp_path / "shards" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()
    assert '"Ann"' in (tmp_path / "shards/a.TextGrid").read_text("utf-8")
    (tmp_path / "in/b.txt").write_text("see you")
    assert "1 of 2 shards to align" in run(*call, cwd=tmp_path)
