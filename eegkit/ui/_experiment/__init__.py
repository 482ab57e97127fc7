"""The guided experiment of lesson 15: from a headband, by cues, to results."""
