import re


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
