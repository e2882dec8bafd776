"""Moving boundaries after the search: correction, fusion, landmarks and voice onsets."""
