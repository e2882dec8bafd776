"""Kaldi's `fbank` and `mfcc`, as torchaudio computes them. The settings have Kaldi's names and defaults."""

import dataclasses
from dataclasses import dataclass
from types import ModuleType
from typing import ClassVar, Literal

import numpy as np

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.errors import JunctureError
from juncture.features import FrontEnd, framing
from juncture.features.cepstra import FULL_SCALE, Normalisation, with_deltas
from juncture.settings import require_positive

_SAMPLES_PER_MS = SAMPLE_RATE // 1000
_NYQUIST = SAMPLE_RATE / 2
_FRAMES_AT_ONCE = 4096
_ROUNDING = 1e-3  # of mels in float32
_OUR_OWN = ("snip_edges", "deltas", "delta_reach", "normalise")


@dataclass(frozen=True)
class _KaldiFrontEnd(FrontEnd):
    function: ClassVar[str]
    hop_ms: ClassVar[float]  # type: ignore[misc]  # no setting here: it follows `frame_shift`

    frame_shift: float = 10.0
    frame_length: float = 25.0
    snip_edges: bool = False  # every front end has Kaldi's frames for this value, so it is the only one
    dither: float = 1.0
    remove_dc_offset: bool = True
    preemphasis_coefficient: float = 0.97
    window_type: Literal["povey", "hamming", "hanning", "rectangular", "blackman"] = "povey"
    blackman_coeff: float = 0.42
    round_to_power_of_two: bool = True
    num_mel_bins: int = 23
    low_freq: float = 20.0
    high_freq: float = 0.0  # from 0 down, it counts from 8 kHz; so does `vtln_high`
    vtln_warp: float = 1.0
    vtln_low: float = 100.0
    vtln_high: float = -500.0
    use_energy: bool = False
    raw_energy: bool = True
    energy_floor: float = 0.0
    htk_compat: bool = False
    # Kaldi leaves these to apply-cmvn and add-deltas.
    normalise: Normalisation = "none"
    deltas: int = 0
    delta_reach: int = 2

    def __post_init__(self) -> None:
        object.__setattr__(self, "hop_ms", self.frame_shift)
        require_positive(self, "delta_reach", "vtln_warp")
        if self.snip_edges:
            raise ValueError("'snip_edges: true' would move the frames away from the marked times. Leave it out.")
        for name, least in (("frame_shift", 1), ("frame_length", 2)):
            if not getattr(self, name) >= least or getattr(self, name) * _SAMPLES_PER_MS % 2:
                raise ValueError(f"'{name}' is {getattr(self, name)}. Give {least} ms or more, in steps of 0.125.")
        for name, least in (("dither", 0), ("energy_floor", 0), ("deltas", 0), ("num_mel_bins", 4)):
            if not least <= getattr(self, name) < np.inf:
                raise ValueError(f"'{name}' is {getattr(self, name)}. Give {least} or more.")
        if not 0 <= self.preemphasis_coefficient <= 1:
            raise ValueError(f"'preemphasis_coefficient' is {self.preemphasis_coefficient}. Give 0 to 1.")
        self._check_bands()

    def _check_bands(self) -> None:
        high = self.high_freq + _NYQUIST * (self.high_freq <= 0)
        if not 0 <= self.low_freq < high <= _NYQUIST:
            raise ValueError("the bands do not fit. Keep 0 <= low_freq < high_freq <= 8000.")
        # Kaldi refuses a band that holds no bin of the spectrum, where torchaudio gives a constant.
        window = framing.to_samples(self.frame_length)
        size = 1 << (window - 1).bit_length() if self.round_to_power_of_two else window
        bins = framing.hertz_to_mel(np.fft.rfftfreq(size, 1 / SAMPLE_RATE)[:-1])
        lowest, highest = framing.hertz_to_mel(np.array([self.low_freq, high]))
        edges = np.linspace(lowest, highest, min(self.num_mel_bins, 2 * size) + 2)
        if self.vtln_warp != 1:
            edges = framing.hertz_to_mel(self._warped(700 * np.expm1(edges / 1127), high))
        inside = np.searchsorted(bins, edges[2:] - _ROUNDING) - np.searchsorted(bins, edges[:-2] + _ROUNDING)
        if inside.min() < 1:
            remedy = "Lower 'num_mel_bins'" + ", or bring 'vtln_warp' nearer to 1" * (self.vtln_warp != 1)
            raise ValueError(f"some of {self.num_mel_bins} bands would be empty. {remedy}.")

    def _warped(self, hertz: Floats, high: float) -> Floats:
        """Frequencies under Kaldi's VTLN: divided by the warp between two knees, and unchanged at both ends."""
        low_knee, high_knee = self.vtln_low, self.vtln_high + _NYQUIST * (self.vtln_high < 0)
        if not self.low_freq < low_knee < high_knee < high:
            raise ValueError("the warp does not fit. Keep low_freq < vtln_low < vtln_high < high_freq.")
        knees = np.array([low_knee * max(1, self.vtln_warp), high_knee * min(1, self.vtln_warp)])
        if not knees[0] < knees[1]:
            raise ValueError("the warp does not fit between vtln_low and vtln_high. Bring 'vtln_warp' nearer to 1.")
        return np.interp(hertz, [self.low_freq, *knees, high], [self.low_freq, *knees / self.vtln_warp, high])

    def check_installed(self) -> None:
        self._torchaudio()

    def _torchaudio(self) -> ModuleType:
        try:
            from torchaudio.compliance import kaldi
        except (ImportError, OSError, RuntimeError) as error:
            raise JunctureError(
                f"the front end '{self.kind}' needs torchaudio, which cannot be loaded ({str(error).strip()}). "
                "It loads only beside the build of torch that it was made for. Install a pair that works, with "
                "pip install torch==2.14.1 torchaudio==2.11.0, or choose another 'kind' of features."
            ) from None
        return kaldi

    def compute(self, samples: Floats) -> Floats:
        function = getattr(self._torchaudio(), self.function)
        import torch

        window = framing.to_samples(self.frame_length)
        frames = framing.frames(samples, window, framing.to_samples(self.frame_shift))
        options = {name: value for name, value in dataclasses.asdict(self).items() if name not in _OUR_OWN}
        # torchaudio is given our frames end to end. It rounds lengths down, so they get half a sample to spare.
        options |= dict.fromkeys(("frame_length", "frame_shift"), (window + 0.5) / _SAMPLES_PER_MS)
        blocks = []
        with torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(0)  # so that dither leaves equal audio with equal features
            for start in range(0, len(frames), _FRAMES_AT_ONCE):
                block = (FULL_SCALE * frames[start : start + _FRAMES_AT_ONCE]).astype(np.float32).reshape(1, -1)
                blocks.append(function(torch.from_numpy(block), sample_frequency=SAMPLE_RATE, **options).numpy())
        return with_deltas(np.concatenate(blocks), self.normalise, self.deltas, self.delta_reach)


@dataclass(frozen=True)
class KaldiFbank(_KaldiFrontEnd):
    kind = "kaldi_fbank"
    function = "fbank"

    use_log_fbank: bool = True
    use_power: bool = True


@dataclass(frozen=True)
class KaldiMfcc(_KaldiFrontEnd):
    kind = "kaldi_mfcc"
    function = "mfcc"

    num_ceps: int = 13
    cepstral_lifter: float = 22.0
    use_energy: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(self, "num_ceps")
        if self.num_mel_bins < self.num_ceps:
            raise ValueError(f"{self.num_mel_bins} bands cannot give {self.num_ceps} cepstra. Raise 'num_mel_bins'.")
