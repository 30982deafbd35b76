"""A whole message of g generations, each with a fresh matrix; see docs/proofs/messages.md."""
