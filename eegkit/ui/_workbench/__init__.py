"""Lesson 15: a learner's own recording, from settings to downloads."""
