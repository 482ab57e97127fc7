"""What the learner answers: questions, challenges and exercises."""
