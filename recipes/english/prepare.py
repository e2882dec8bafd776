"""Give each fold of WORK_DIR the data directories that the English model learns from besides TIMIT.

They are those that recipes/english_open/prepare.py wrote to SOURCE. With --librispeech, SOURCE is one corpus of
transcribed speech instead.
"""

from pathlib import Path

import click

from juncture.kit import (
    InputError,
    atomic_folder,
    held_out_ids,
    read_data_dir,
    read_usable,
    run_command,
    show_progress,
    work_folders,
    write_data_dir,
)

# A network that starts from english-open needs only to be reminded of its speech, and every fold aligns it anew.
KEPT_EVERY = 3


@click.command(help=__doc__)
@click.option("--librispeech", is_flag=True)
@click.argument("source", type=click.Path(exists=True, path_type=Path))
@click.argument("work_dir", type=Path)
def prepare(source: Path, work_dir: Path, librispeech: bool) -> None:
    show_progress()
    if librispeech:
        utterances, failures = read_usable(source)
        if failures:
            raise InputError(source, f"has {len(failures)} inputs that cannot be used", "Mend or remove them.")
        sets = {"librispeech": utterances}
    else:
        speech, sets = (
            read_data_dir(source / "speech"),
            {name: read_data_dir(source / name) for name in ("noises", "rooms")},
        )
        held_out = held_out_ids(speech)  # as english-open held them out
        sets["held_out"] = [each for each in speech if each.id in held_out]
        sets["speech"] = [each for each in speech if each.id not in held_out][::KEPT_EVERY]
    for name, members in sets.items():
        for fold in work_folders(work_dir):
            with atomic_folder(fold / "data" / name) as folder:
                write_data_dir(folder, members)
        click.echo(f"{name}: {len(members)} recordings, {sum(each.duration for each in members) / 60:.0f} minutes")


if __name__ == "__main__":
    run_command(prepare)
