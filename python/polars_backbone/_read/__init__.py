"""Every way in. Start at `resolve`, which finds out what some files hold.

docs/architecture.md follows an input through the steps.
"""
