"""Training the boundary network on marked speech, and on speech that it marks for itself."""

import logging
from dataclasses import replace

from juncture.errors import UsageError
from juncture.features.log_mel import LogMel
from juncture.models.boundary_net import BoundaryNetModel
from juncture.models.store import StoredModel
from juncture.text.lexicon import Lexicon
from juncture.training import TrainingSetup
from juncture.training.boundary_net.settings import Settings
from juncture.training.marking import mark_with_model

__all__ = ["Settings", "train"]

MODEL_KIND = "boundary_net"
NEEDS_FEATURES = False  # every crop is changed anew before its features are computed

logger = logging.getLogger(__name__)


def train(settings: Settings, setup: TrainingSetup, start: BoundaryNetModel | None = None) -> BoundaryNetModel:
    """Go on from `start`, if given. Extra corpora without times are first aligned by a teacher, which is then
    trained further."""
    from juncture.training.boundary_net.loop import run_training

    if not isinstance(setup.front_end, LogMel):
        raise UsageError(f"the boundary network needs features of kind 'log_mel', not '{setup.front_end.kind}'.")
    if set(settings.extra_share) != set(setup.extra):
        raise UsageError("'extra_data' and 'train.extra_share' must name the same corpora. Give each one a share.")
    unmarked = [name for name, corpus in setup.extra.items() if not all(utterance.phones for utterance in corpus)]
    if unmarked:
        logger.info("training a teacher")
        teacher_settings = replace(settings, steps=settings.teacher_steps, extra_share={})
        start = run_training(teacher_settings, setup, setup.front_end, start)
        marked = {name: mark_with_model(StoredModel(start), setup.extra[name], Lexicon()) for name in unmarked}
        setup = replace(setup, extra={**setup.extra, **marked})
    assert isinstance(setup.front_end, LogMel)
    return run_training(settings, setup, setup.front_end, start)
