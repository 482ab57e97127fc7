// Sends the learner's answers to the class poll.
