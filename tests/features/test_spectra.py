"""The compiled transform, against numpy's."""

import numpy as np
import pytest

from juncture.features.framing import frames
from juncture.features.spectra import FilterBank


@pytest.mark.parametrize("length", [1, 37, 5120, 11111])
@pytest.mark.parametrize(
    ("window", "size", "hop"), [(400, 512, 80), (128, 128, 80), (33, 64, 7), (2, 2, 1), (16, 16, 160)]
)
def test_it_gives_what_numpy_does(length, window, size, hop):
    random = np.random.default_rng(length)
    samples, taper = random.normal(size=length).astype(np.float32), random.random(window, np.float32)
    filters = random.random((size // 2 + 1, 5), np.float32) * (random.random((size // 2 + 1, 5)) < 0.4)
    expected = (
        np.abs(np.fft.rfft(frames(samples, window, hop) * np.float64(taper), size, norm="forward")) ** 2 @ filters
    )
    bands = np.full((len(expected), 8), -1, np.float32)
    FilterBank(hop, taper, filters).fill(samples, bands, 2)
    np.testing.assert_allclose(bands[:, 2:7], expected, rtol=1e-4, atol=1e-6 * expected.max())
    assert (bands[:, [0, 1, 7]] == -1).all()


@pytest.mark.parametrize(
    ("lines", "window", "hop", "first_column"), [(3, 4, 2, 2), (3, 4, 2, -1), (4, 4, 2, 0), (3, 5, 2, 0), (3, 4, -2, 0)]
)
def test_what_does_not_fit_never_reaches_compiled_code(lines, window, hop, first_column):
    samples, taper, filters, bands = (np.ones(shape, np.float32) for shape in (9, window, (lines, 5), (4, 6)))
    with pytest.raises(ValueError, match=r"do not fit|no room"):
        FilterBank(hop, taper, filters).fill(samples, bands, first_column)
