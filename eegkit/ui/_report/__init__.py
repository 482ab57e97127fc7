"""The report on a learner's recordings, and the figures that it shares with lesson 15."""
