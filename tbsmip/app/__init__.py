"""The planner's page, which `tbsmip serve` starts. It shows what the reader and the advice give, and no more."""
