import pytest

from juncture.languages import LIBRARIES, read_words
from juncture.languages.extras import install_command, is_installed
from juncture.languages.names import find_language
from juncture.languages.spoken import SpokenLanguages


@pytest.fixture(autouse=True)
def _needs_the_extra(tmp_path, monkeypatch):
    pytest.importorskip("espeakng_loader", reason='needs pip install ".[languages]"')
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def needs():
    def skip_without(language):
        for module in LIBRARIES.get(find_language(language).g2p, ()):
            if not is_installed(module):
                pytest.skip(f"needs {install_command(module)}")

    return skip_without


@pytest.fixture
def words(tmp_path, needs):
    """The words of a text that are sure to be spoken, with the text of a lexicon or of a table of letters."""

    def read(language, text, lexicon=None, letters=None):
        needs(language)
        for name, content in (("own.dict", lexicon), ("letters.txt", letters)):
            (tmp_path / name).write_text(content or "", "utf-8")
        languages = SpokenLanguages([tmp_path / "own.dict"] * bool(lexicon), letters and tmp_path / "letters.txt")
        return [word for word in read_words(text, languages[language]) if not word.option]

    return read
