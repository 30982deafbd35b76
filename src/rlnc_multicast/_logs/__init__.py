"""Reception logs: what each receiver got, the links that this suggests, and plans replayed."""
