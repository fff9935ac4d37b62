"""What an engineer asks before acting on an answer: its money, its margins, its saving and its alternatives."""
