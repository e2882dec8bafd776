"""Phone error rates of the first guess at a word, against Wiktionary, on words that were not learned from.

python benchmarks/pronunciations.py LISTS [LANGUAGE...]

LISTS has a file LANGUAGE.dict for each language, in WikiPron's form.
"""

from collections.abc import Sequence
from pathlib import Path

import click
import numpy as np

from juncture.console import run_command
from juncture.evaluate.tables import markdown_table
from juncture.languages.phones.learning.wiktionary import (
    SetName,
    notation_of,
    phone_error_rate,
    pronouncer,
    read_word_list,
)


def error_rates(path: Path, set_name: SetName) -> list[float]:
    """Without corrections, with them, and with them against the list in Juncture's notation."""
    language, notation, words = pronouncer(path.stem), notation_of(path.stem), read_word_list(path, set_name)
    respelled = {word: own for word, entries in words.items() if (own := notation.to_learn(entries))}
    return [
        phone_error_rate(words, lambda word: {language.uncorrected(word): 1.0}),
        phone_error_rate(words, language.g2p),
        phone_error_rate(respelled, language.g2p),
    ]


@click.command(help=__doc__)
@click.argument("lists", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("languages", nargs=-1)
@click.option("--set", "set_name", type=click.Choice(["dev", "test"]), default="test", show_default=True)
def main(lists: Path, languages: Sequence[str], set_name: SetName) -> None:
    codes = languages or sorted(path.stem for path in lists.glob("*.dict"))
    rates = {code: error_rates(lists / f"{code}.dict", set_name) for code in codes}
    rates["mean without English"] = np.mean([own for code, own in rates.items() if code[:3] != "en-"], axis=0)
    rows = [[code, *(f"{rate:.1f}" for rate in own)] for code, own in rates.items()]
    click.echo(markdown_table(["language", "uncorrected", "corrected", "in one notation"], rows))


if __name__ == "__main__":
    run_command(main)
