"""Logs that state what was sent: ping, iperf3, and traces of 0 and 1."""
