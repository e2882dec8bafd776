"""Standing in for phones that a model was not trained on."""

import unicodedata

from juncture.errors import AlignmentError
from juncture.models.store import StoredModel
from juncture.phonetics import timit
from juncture.phonetics.ipa import nearest_phone
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.phonetics.symbols import ANY_SOUND, NOT_TIMIT
from juncture.phonetics.units import TIMIT_AS_UNIT
from juncture.search.phone_graph import PhoneGraph, respelled
from juncture.settings import suggestion


def in_model_phones(graph: PhoneGraph, model: StoredModel) -> tuple[PhoneGraph, list[str]]:
    """The graph with every phone one of the model's, and a warning for each that had to be borrowed."""
    acoustic = model.acoustic
    known = {*acoustic.phones, *([ANY_SOUND] if acoustic.hears_any_sound else [])}
    stand_ins, warnings = {}, []
    for phone in sorted({node.phone for node in graph.nodes} - known):
        if (same := _other_spelling(phone, model)) in known:
            stand_ins[phone] = same
        else:
            stand_ins[phone] = _neighbour(phone, acoustic.phones)
            shown, stand_in = phone.removesuffix(NOT_TIMIT), stand_ins[phone]
            warnings.append(f"the model was not trained on the phone '{shown}', which borrows from '{stand_in}'")
    return respelled(graph, stand_ins) if stand_ins else graph, warnings


def _other_spelling(phone: str, model: StoredModel) -> str:
    if phone == ANY_SOUND:
        return timit.PAUSE
    if phone_set(model.acoustic.phones).has_timit_spelling and (same := timit.as_timit(phone)):
        return same
    if phone_set(model.acoustic.phones) is PhoneSet.UNITS and (same := timit.as_timit(phone)):
        return TIMIT_AS_UNIT[same]
    composed = unicodedata.normalize("NFC", phone)
    return model.aliases.get(composed, composed)


def _neighbour(phone: str, phones: tuple[str, ...]) -> str:
    if phone_set(phones).has_timit_spelling:
        if phone in ("q", "Q"):  # the glottal stop, which is mostly creaky voice
            phone = "ɦ"
        # Two or more plain letters that are not ARPAbet are a slip of the hand, or a word.
        is_slip = phone.isascii() and len(phone.rstrip(":")) > 1 and not timit.as_timit(phone)
        neighbour = None if is_slip else nearest_phone(phone, phones)
    else:
        neighbour = nearest_phone(phone, phones)
    if neighbour is None:
        raise AlignmentError(f"the model has no phone '{phone}'. {suggestion(phone, phones)}")
    return neighbour
