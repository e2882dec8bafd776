"""How the corrections are learned and measured. Aligning needs none of this."""
