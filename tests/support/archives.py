"""Reading a Kaldi archive from start to end. Juncture itself only reads at the offsets that an scp file gives."""

import re

from juncture.formats.kaldi.archive import _cursor

_KEY = re.compile(rb"\s*(\S+) ")


def read_archive(ark):
    with _cursor(ark, 0) as cursor:
        while key := _KEY.match(cursor.content, cursor.position):
            cursor.position = key.end()
            yield key[1].decode(errors="replace"), cursor.value()
