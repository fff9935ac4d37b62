"""What the runs show of the refined model's errors. `model_errors.py` collects it, and a `Correction` applies it."""
