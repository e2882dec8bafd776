import pytest
from support.recordings import record
from support.walkthrough import Walkthrough

PAGE = """```bash
pip install juncture
juncture validate talks/   # first
```

```text
{}
```
"""


def test_a_page_fails_if_it_shows_what_its_commands_do_not_print(tmp_path):
    record(tmp_path / "talks/a.wav", "two")
    page = tmp_path / "page.md"
    page.write_text(PAGE.format("12 ready to align; ... of audio."), "utf-8")
    assert "1 ready to align" in Walkthrough(page, tmp_path).run_next()
    page.write_text(PAGE.format("12 aligned; ... of audio."), "utf-8")
    with pytest.raises(AssertionError, match="the page shows"):
        Walkthrough(page, tmp_path).run_rest()
