import re
import shlex

from support.recordings import record, run


def test_every_link_in_the_docs_leads_somewhere(repository):
    pages = [repository / "README.md", *repository.glob("docs/*.md"), *repository.glob("recipes/*/README.md")]
    broken = []
    for page in pages:
        for target, _, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(#([^)]*))?\)", page.read_text("utf-8")):
            path = page.parent / target if target else page
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M) if anchor and path.is_file() else []
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
            if not path.exists() or (anchor and anchor not in anchors):
                broken.append(f"{page.relative_to(repository)}: {target}#{anchor}")
    assert len(pages) > 10
    assert not broken


def test_every_file_that_leads_from_a_paper_to_the_code_is_there(repository):
    named = [
        (page.parent, name)
        for page in (repository / "docs/architecture.md", *repository.glob("recipes/*20??/README.md"))
        for name in re.findall(r"`([\w/]+\.py)`", page.read_text("utf-8"))
    ]
    assert len(named) > 40
    roots = (repository, repository / "src/juncture")
    assert [name for folder, name in named if not any((root / name).is_file() for root in (folder, *roots))] == []


def test_the_commands_that_the_docs_give_for_a_folder_of_recordings_work(repository, tmp_path, monkeypatch):
    pages = [repository / "README.md", *repository.glob("docs/*.md")]
    lines = {
        line
        for page in pages
        for line in re.findall(r"^juncture (\w+ recordings\b.*)", page.read_text("utf-8"), re.M)
        if "my_model" not in line
    }
    assert len(lines) >= 4
    for number, line in enumerate(sorted(lines)):
        folder = tmp_path / str(number)
        for name in ("first", "second"):
            record(folder / f"recordings/{name}.wav", "two")
        (folder / "names.dict").write_text("ann AE1 N\n", "utf-8")
        monkeypatch.chdir(folder)
        assert run(*shlex.split(line, comments=True), "--nj", 1).exit_code == 0, line
