"""What the command chooses by itself where the flags leave it open, and how it refuses to guess."""
