from juncture.alignment import Alignment
from juncture.corpus.alignment_folder import EXACT_FILE, read_outcomes, save_outcomes
from juncture.intervals import Interval
from juncture.segments import Trouble


def test_outcomes_come_back_as_they_were_saved(tmp_path):
    phones = [Interval("", 0, 0.1), Interval("a", 0.1, 1 / 3, 0.5, 0.09, 0.12)]
    trouble = Trouble("lost", 0.1, 0.3, ("ah",))
    outcomes = {
        "plain": Alignment(phones, [], 1 / 3),
        "troubled": Alignment(phones, phones, 1 / 3, 0.2, True, remarks=("it borrows",), troubles=(trouble,)),
        "failed": "it is silent",
    }
    save_outcomes(tmp_path / "ali", outcomes, {})
    assert read_outcomes(tmp_path / "ali" / EXACT_FILE) == outcomes
