"""Languages that write no spaces between words."""

from itertools import accumulate, pairwise

from juncture.languages.extras import library
from juncture.languages.ipa_language import IpaLanguage
from juncture.text.unspaced import Span


class UnspacedLanguage(IpaLanguage):
    """A language without spaces. The lexicon's words are found first, and ICU's dictionary parts the rest."""

    spells_latin = False

    def split_unlisted(self, run: str) -> list[Span]:
        if not self.in_ipa:
            return super().split_unlisted(run)
        words = library("icu4py.breakers").WordBreaker(run, self.base_code)
        return list(pairwise(accumulate(map(len, words), initial=0)))
