"""Every way in. `listing` finds an input's files, and `resolve` what they hold.

Local Parquet and Arrow IPC go straight to the job. Everything else is read by Polars or as text,
and is written once to a `workspace` if a job needs it.
"""
