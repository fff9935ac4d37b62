"""What a result says of the plant's limits: which bind and what they cost, or which conflict. Start with `explain`."""
