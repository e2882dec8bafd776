"""Values that every layer may need."""

VERSION = "0.3.0"
# All audio is brought to this rate, in Hz, as it is read.
SAMPLE_RATE = 16000
