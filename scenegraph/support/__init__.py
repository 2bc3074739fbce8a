"""What every package needs: argument checks, limits, progress and the wording of messages."""
