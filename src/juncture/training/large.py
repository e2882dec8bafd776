"""Training the large network of a model, and teaching the model's own network by the two together."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from juncture.arrays import Ints
from juncture.corpus.utterance import Utterance
from juncture.errors import JunctureError
from juncture.features.local_mel import LocalMel
from juncture.features.pretrained import Pretrained
from juncture.languages.spoken import SpokenLanguages
from juncture.models.boundary_net import STATES, BoundaryNetModel, Outputs
from juncture.models.large import ENCODER, ENCODER_REVISION, with_large
from juncture.models.store import StoredModel
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.text.lexicon import Lexicon
from juncture.training import TrainingSetup, boundary_net
from juncture.training.boundary_net.presets import LARGE
from juncture.training.from_marks import Plan, train_network
from juncture.training.pseudo_labels import mark_with_model

FRONT_END = Pretrained(model=ENCODER, revision=ENCODER_REVISION, layers=(3, 4), beside=LocalMel().describe())
_MARKED_SHARE = 0.6  # of the crops, where there are people's marks
_RATE_SHARE = 0.5  # of the usual rates, for a network that goes on from another
# No transcript tells these apart, so a network that learns from its own labels comes to rule the first out.
_SOUNDS_LIKE, _RARER_BY = {"er": "axr", "nx": "n", "axh": "ax"}, 1.0
_SHOUTED_SHARE, _SLOW_SHARE = 0.12, 0.3


def train_large(
    model: StoredModel,
    transcribed: Sequence[Utterance],
    noises: Sequence[Utterance],
    rooms: Sequence[Utterance],
    steps: int,
    cache: Path,
    start: StoredModel | None = None,
    marked: Sequence[Utterance] = (),
) -> StoredModel:
    """A large network with the model's phones, from the model's alignments of `transcribed`, and from any marks.

    `start` is another large network to go on from. The result has no confidence yet.
    """
    labelled, extra = _labelled(model, transcribed), {"noises": noises, "rooms": rooms}
    settings = replace(LARGE, steps=steps, noises="noises", rooms="rooms")
    if marked:
        settings = replace(settings, extra_share={"speech": 1 - _MARKED_SHARE})
        extra["speech"] = labelled
    if start:
        settings = replace(
            settings,
            hidden_rate=_RATE_SHARE * settings.hidden_rate,
            output_rate=_RATE_SHARE * settings.output_rate,
        )
    setup = TrainingSetup(marked or labelled, model.acoustic.phones, FRONT_END, {}, 1, cache, extra=extra)
    network = boundary_net.train(settings, setup, _network(start) if start else None)
    if not marked:
        restore_allophones(network)
    # Half precision changes no alignment to speak of, and halves the size of the package.
    network.arrays = {name: array.astype(np.float16).astype(np.float32) for name, array in network.arrays.items()}
    heard = [*marked, *labelled]
    training_data = {
        "speakers": len({each.speaker for each in heard}),
        "utterances": len(heard),
        "seconds": round(sum(each.duration for each in heard), 1),
        "steps": steps,
        "started_from": start and start.training_data,
    }
    return StoredModel(network, training_data)


def taught_by_large(
    model: StoredModel,
    large: StoredModel,
    transcribed: Sequence[Utterance],
    noises: Sequence[Utterance],
    rooms: Sequence[Utterance],
    steps: int,
    cache: Path,
) -> StoredModel:
    """The model, trained further on the alignments that it makes with its large network. It has no confidence yet."""
    plan = Plan(cache, steps, noises=noises, rooms=rooms)
    if phone_set(model.acoustic.phones) is PhoneSet.UNITS:
        plan = replace(plan, shout=_SHOUTED_SHARE, slow_speech=_SLOW_SHARE)
    taught, _ = train_network(_labelled(with_large(model, large), transcribed), (), model, plan, _RATE_SHARE)
    assert isinstance(taught.acoustic, BoundaryNetModel)
    restore_allophones(taught.acoustic)
    return replace(
        model, acoustic=taught.acoustic, training_data=model.training_data | taught.training_data, confidence=None
    )


def restore_allophones(network: BoundaryNetModel) -> None:
    """Give each allophone that self-training loses the outputs of the one that took its place, a little lower."""
    if phone_set(network.phones) is not PhoneSet.TIMIT:
        return
    arrays, layout = network.arrays, Outputs.lay_out(len(network.phones), network.arrays["pair_out"].shape[1])

    def columns(place: int) -> Ints:
        own = [*range(STATES * place, STATES * (place + 1)), layout.left.start + place, layout.right.start + place]
        return np.add.outer(layout.pair.stop * np.arange(network.frames_per_step), own).ravel()

    for names in _SOUNDS_LIKE.items():
        lost, kept = map(network.phones.index, names)
        arrays["output_weight"][:, columns(lost)] = arrays["output_weight"][:, columns(kept)]
        arrays["output_bias"][columns(lost)] = arrays["output_bias"][columns(kept)] - _RARER_BY
        for side in ("pair_left", "pair_right"):
            arrays[side][lost] = arrays[side][kept]


def _labelled(model: StoredModel, transcribed: Sequence[Utterance]) -> list[Utterance]:
    lexicon = SpokenLanguages() if phone_set(model.acoustic.phones) is PhoneSet.UNITS else Lexicon()
    return mark_with_model(model, transcribed, lexicon, quiet=True)


def _network(model: StoredModel) -> BoundaryNetModel:
    if not isinstance(model.acoustic, BoundaryNetModel) or model.acoustic.front_end.slow_dimensions == 0:
        raise JunctureError("a large network can only go on from another. Name the folder 'large' of a model.")
    return model.acoustic
