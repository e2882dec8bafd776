"""Figures from the papers."""

SYNTHETIC_NOTICE = (
    "SYNTHETIC speech: this shows that the stages run, not how accurate they are. "
    "For real speech, add --download-sample or --timit DIR."
)
