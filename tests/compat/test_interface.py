from support.release import run_released

import juncture
from juncture import kit


def test_no_public_name_of_the_last_release_is_lost(last_release):
    for module, listed in ((juncture, "juncture.__all__"), (kit, "dir(juncture.kit)")):
        names = run_released(last_release, "-c", f"import juncture.kit; print(*{listed})").split()
        assert len(names) > 5
        assert [name for name in names if not hasattr(module, name)] == []
