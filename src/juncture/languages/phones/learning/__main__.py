"""Learn the bundled corrections from Wiktionary, and store each language's error rate on the words for testing.

python -m juncture.languages.phones.learning LISTS [LANGUAGE...]

LISTS has a file LANGUAGE.dict for each language, in WikiPron's form. Without a LANGUAGE, all are learned.
"""

import tomllib
from collections.abc import Sequence
from pathlib import Path

import click

from juncture.console import run_command
from juncture.errors import InputError
from juncture.files import atomic_file
from juncture.languages.espeak import EspeakLanguage
from juncture.languages.phones.corrections import ERROR_RATES, LEARNED, bundled_corrections
from juncture.languages.phones.learning.models import Example, learn_corrections
from juncture.languages.phones.learning.wiktionary import notation_of, phone_error_rate, pronouncer, read_word_list


@click.command(help=__doc__)
@click.argument("lists", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("languages", nargs=-1)
def main(lists: Path, languages: Sequence[str]) -> None:
    if not (codes := languages or sorted(path.stem for path in lists.glob("*.dict"))):
        raise InputError(lists, "has no word lists", "Name each for its language, as in de.dict.")
    rates = tomllib.loads(ERROR_RATES.read_text("utf-8"))
    for code in codes:
        path, language, notation = lists / f"{code}.dict", pronouncer(code), notation_of(code)
        if isinstance(language, EspeakLanguage):  # the others have Juncture's own rules, and are only measured
            examples = [
                Example(language.lower(word), language.uncorrected(word), notation.to_learn(entries))
                for word, entries in read_word_list(path, "train").items()
            ]
            _write(LEARNED / f"{code}.json.gz", learn_corrections(examples).to_bytes())
            bundled_corrections.cache_clear()
        rates[code] = phone_error_rate(read_word_list(path, "test"), pronouncer(code).g2p)
        _write(ERROR_RATES, "".join(f"{each} = {rate:.1f}\n" for each, rate in sorted(rates.items())).encode())
        click.echo(f"{code}: {rates[code]:.1f}% of phones are wrong.")


def _write(path: Path, content: bytes) -> None:
    with atomic_file(path) as stream:
        stream.write(content)


if __name__ == "__main__":
    run_command(main)
