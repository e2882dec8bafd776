"""Training the boundary network on marked speech, and on speech that it pseudo-labels."""

import logging
from dataclasses import replace

from juncture.errors import UsageError
from juncture.features import FrontEnd
from juncture.models.boundary_net import BoundaryNetModel
from juncture.models.store import StoredModel, find_model, load_model
from juncture.text.lexicon import Lexicon
from juncture.training import TrainingSetup
from juncture.training.boundary_net.settings import Settings
from juncture.training.pseudo_labels import mark_with_model

__all__ = ["Settings", "train"]

MODEL_KIND = "boundary_net"
NEEDS_FEATURES = False  # every crop is changed anew before its features are computed

logger = logging.getLogger(__name__)


def train(settings: Settings, setup: TrainingSetup, start: BoundaryNetModel | None = None) -> BoundaryNetModel:
    """Go on from `start`, if given. Extra corpora without times are first aligned by a teacher, which is then
    trained further."""
    from juncture.training.boundary_net.loop import run_training

    if {*settings.extra_share, settings.noises, settings.rooms} - {None} != set(setup.extra):
        raise UsageError(
            "'extra_data' and 'train.extra_share' must name the same corpora. Give each one a share, or name it as "
            "'train.noises' or 'train.rooms'."
        )
    if start is None and settings.start_from:
        start = _load_start(settings.start_from, setup.front_end)
        settings = settings.sized_like(start)
    unmarked = [name for name in settings.extra_share if not all(utterance.phones for utterance in setup.extra[name])]
    if unmarked:
        logger.info("training a teacher")
        teacher_settings = replace(settings, steps=settings.teacher_steps, extra_share={})
        start = run_training(teacher_settings, setup, start)
        marked = {name: mark_with_model(StoredModel(start), setup.extra[name], Lexicon()) for name in unmarked}
        setup = replace(setup, extra={**setup.extra, **marked})
    return run_training(settings, setup, start)


def _load_start(name: str, front_end: FrontEnd) -> BoundaryNetModel:
    model = load_model(find_model(name)).acoustic
    if not isinstance(model, BoundaryNetModel) or model.front_end != front_end:
        raise UsageError(
            f"train.start_from: {name} is not a boundary network with these 'features'. Change one of the two."
        )
    return model
