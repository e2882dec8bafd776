"""Phone sets, classes and distinctive features."""
