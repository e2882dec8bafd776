"""Teach the finished models of WORK_DIR to tell what was heard, and their large networks too if they have them.

Each fold's speakers are aligned by the model that left them out. WORK_DIR/model learns from all of them, and each
fold's own model from those of the other folds.
"""

from itertools import chain
from pathlib import Path

import click
from finish import test_speakers

from juncture.kit import WorkFolder, fit_hearing, hearing_examples, run_command, save_hearing, work_folders


@click.command(help=__doc__)
@click.argument("config", type=Path)
@click.argument("work_dir", type=Path)
def hearing(config: Path, work_dir: Path) -> None:
    folds = [WorkFolder(root) for root in work_folders(work_dir)]
    system, *_ = folds[0].experiment(config).systems
    models = [fold.exp / f"{system.name}_finished" / "model" for fold in folds]
    targets = [*models, work_dir / "model"]
    has_large = all((model / "large").is_dir() for model in targets)
    for large in (False, True) if has_large else (False,):
        examples = [
            hearing_examples(model, test_speakers(fold, system, folds), large)
            for model, fold in zip(models, folds, strict=True)
        ]
        for number, target in enumerate(targets):
            others = chain(*examples[:number], *examples[number + 1 :])
            save_hearing(fit_hearing(list(others)), target / "large" if large else target)
    click.echo(f"Wrote hearing.json in {work_dir / 'model'} and in the folds' models.")


if __name__ == "__main__":
    run_command(hearing)
