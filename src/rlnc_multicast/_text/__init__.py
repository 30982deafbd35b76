"""Text files as people save them: what users tables and logs have in common."""
