"""`juncture languages`."""

import click


@click.command(short_help="List the languages that can be aligned.")
def command() -> None:
    """List each language with its code, what pronounces it, and whether the model has heard it.

    A language that the model has not heard is aligned by the sounds that it shares with those that it has.
    """
    from juncture.languages import LIBRARIES
    from juncture.languages.extras import install_command, is_installed
    from juncture.languages.names import known_languages
    from juncture.models.store import MULTILINGUAL_MODEL, load_model

    heard = {code.partition("-")[0] for code in load_model(MULTILINGUAL_MODEL).languages}
    rows = [("code", "language", "pronounced by", "heard", "")]
    for language in known_languages():
        missing = [module for module in LIBRARIES.get(language.g2p, ()) if not is_installed(module)]
        is_heard = "yes" if language.code.partition("-")[0] in heard else "no"
        rows.append((*language[:3], is_heard, f"needs {install_command(missing[0])}" if missing else ""))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    click.echo("\nAny other language is read by its letters: give its name, and if you can a table with --letters.")
