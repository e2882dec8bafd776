"""The stages of an experiment. The scripts in steps/ are thin over this package."""
