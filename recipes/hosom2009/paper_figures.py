"""Tables 3 to 7 of Hosom (2009): percent of boundaries, by system and test set."""

from juncture.kit import HOSOM_BASELINE, HOSOM_PROPOSED, by_tolerance

BY_TOLERANCE = {
    ("hosom_baseline", "test"): HOSOM_BASELINE,
    ("hosom_proposed", "test"): HOSOM_PROPOSED,
    ("hosom_no_state_scores", "test"): by_tolerance("""
        45.96 78.29 89.16 93.11 95.30 96.65 97.58 98.20 98.62 98.89
        99.14 99.32 99.44 99.57 99.65 99.70 99.74 99.78 99.81 99.83"""),
    ("hosom_no_transition_scores", "test"): by_tolerance("""
        45.46 71.10 83.34 88.63 91.59 93.42 94.84 95.84 96.59 97.18
        97.59 97.94 98.23 98.49 98.68 98.85 98.97 99.07 99.20 99.29"""),
    ("hosom_no_energy", "test"): by_tolerance("""
        49.03 79.48 89.28 93.10 95.24 96.58 97.47 98.09 98.58 98.89
        99.11 99.31 99.43 99.53 99.61 99.69 99.75 99.78 99.80 99.82"""),
    ("hosom_baseline_burst", "test"): by_tolerance("""
        51.02 75.75 86.47 91.58 94.38 96.07 97.21 98.03 98.54 98.96
        99.23 99.44 99.53 99.63 99.70 99.75 99.79 99.84 99.86 99.88"""),
    ("hosom_baseline_intensity", "test"): by_tolerance("""
        49.86 75.57 86.36 91.40 94.33 96.16 97.28 98.07 98.56 98.96
        99.23 99.40 99.51 99.61 99.67 99.73 99.78 99.81 99.84 99.86"""),
    ("hosom_baseline_short_energy", "test"): by_tolerance("""
        49.90 75.59 86.42 91.57 94.34 96.09 97.25 98.04 98.54 98.95
        99.22 99.38 99.49 99.59 99.65 99.72 99.78 99.82 99.85 99.86"""),
    ("hosom_baseline_all_energy", "test"): by_tolerance("""
        51.52 76.11 86.64 91.77 94.58 96.25 97.38 98.08 98.61 98.98
        99.24 99.42 99.51 99.62 99.69 99.74 99.78 99.82 99.86 99.88"""),
    ("hosom_baseline_multichannel", "test"): by_tolerance("""
        48.52 73.59 84.70 90.01 93.09 95.12 96.42 97.32 97.92 98.39
        98.75 99.03 99.24 99.38 99.50 99.60 99.66 99.71 99.75 99.78"""),
    ("hosom_proposed_multichannel", "test"): by_tolerance("""
        47.44 77.97 88.21 92.25 94.47 95.88 96.88 97.59 98.08 98.48
        98.75 98.99 99.16 99.31 99.42 99.50 99.57 99.62 99.68 99.71"""),
    ("hosom_baseline_multichannel", "second_test"): by_tolerance("""
        48.29 69.70 79.45 84.85 88.42 90.77 92.48 93.70 94.56 95.25
        95.85 96.29 96.65 96.97 97.25 97.50 97.74 97.93 98.06 98.18"""),
    ("hosom_proposed_multichannel", "second_test"): by_tolerance("""
        46.02 75.14 84.50 88.69 91.24 92.99 94.29 95.31 96.08 96.65
        97.10 97.51 97.79 98.06 98.29 98.45 98.62 98.75 98.86 98.96"""),
}

# Table 6: the frequency of each type, then within 20 ms: baseline, baseline with energy features, proposed system.
BY_TYPE = {
    "approximant - vowel": (8.29, 81.88, 82.08, 82.82),
    "vowel - closure": (8.09, 94.96, 95.68, 96.69),
    "closure - unvoiced stop": (7.65, 97.80, 98.25, 98.41),
    "vowel - nasal": (6.79, 94.89, 95.07, 96.32),
    "vowel - approximant": (5.13, 76.51, 77.38, 76.20),
    "closure - voiced stop": (4.89, 97.59, 98.38, 98.75),
    "unvoiced stop - vowel": (4.11, 97.93, 98.27, 98.57),
    "vowel - unvoiced fricative": (4.06, 98.95, 98.55, 99.15),
    "nasal - vowel": (3.64, 95.21, 95.54, 96.04),
    "unvoiced fricative - vowel": (3.33, 98.72, 98.90, 99.51),
    "voiced stop - vowel": (3.19, 99.49, 99.36, 99.17),
    "vowel - voiced fricative": (3.16, 96.98, 96.79, 97.11),
    "voiced fricative - vowel": (3.06, 98.07, 97.94, 97.81),
    "unvoiced fricative - closure": (2.79, 91.18, 92.20, 96.72),
    "nasal - closure": (2.63, 82.82, 80.20, 86.36),
    "unvoiced stop - approximant": (2.29, 97.61, 97.88, 98.94),
    "approximant - closure": (2.15, 91.21, 90.83, 95.18),
    "vowel - vowel": (1.61, 70.15, 72.54, 74.18),
    "voiced fricative - closure": (1.27, 86.90, 89.78, 94.41),
    "approximant - approximant": (1.26, 68.81, 70.90, 67.36),
}
