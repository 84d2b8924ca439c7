"""All that a user asks for, as one value. Start at `plan.py`."""
