"""Which sections of a config hold: the amount of training speech decides, whatever the corpus's folders are called."""

from typing import NamedTuple

from juncture.recipe.config import CORPUS_KINDS, SETTINGS_FOR

# Minutes of training speech. docs/recipe.md gives the measurements on each side of them.
MEDIUM_FROM, FULL_FROM = 15, 90


class SettingsChoice(NamedTuple):
    """The kind of corpus whose settings were chosen, and why. As text it is the message for the user."""

    kind: str
    why: str

    def __str__(self) -> str:
        sections = " and ".join(CORPUS_KINDS[self.kind])
        used = f"the top level of the config with {sections}" if sections else "the top level of the config"
        return f"settings for a {self.kind} corpus ({used}), {self.why}"


def choice_for(minutes: float) -> SettingsChoice:
    kind = "small" if minutes < MEDIUM_FROM else "medium" if minutes < FULL_FROM else "full"
    return SettingsChoice(kind, f"chosen for {minutes:.1f} minutes of training speech; '{SETTINGS_FOR}' overrides this")
