"""Taking events in: the ledger, replays, batches, corrections and the history."""
