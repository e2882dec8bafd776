"""`juncture languages`."""

import click


@click.command(short_help="List the languages that can be aligned.")
def command() -> None:
    """List each language with its code, what pronounces it, whether the model has heard it, and its phone errors.

    A language that the model has not heard is aligned by the sounds that it shares with those that it has.
    Phone errors are those of the first guess at a word, against Wiktionary, on words that were not learned from.
    """
    import tomllib

    from juncture.languages import LIBRARIES
    from juncture.languages.extras import install_command, is_installed
    from juncture.languages.names import known_languages
    from juncture.languages.phones.corrections import ERROR_RATES
    from juncture.models.store import MULTILINGUAL_MODEL, load_model

    heard = {code.partition("-")[0] for code in load_model(MULTILINGUAL_MODEL).languages}
    rates = tomllib.loads(ERROR_RATES.read_text("utf-8"))
    rows = [("code", "language", "pronounced by", "heard", "phone errors", "")]
    for language in known_languages():
        missing = [module for module in LIBRARIES.get(language.g2p, ()) if not is_installed(module)]
        is_heard = "yes" if language.base_code in heard else "no"
        errors = f"{rates[language.code]:.1f}%" if language.code in rates else "not measured"
        rows.append((*language[:3], is_heard, errors, f"needs {install_command(missing[0])}" if missing else ""))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    click.echo("\nAny other language is read by its letters: give its name, and if you can a table with --letters.")
