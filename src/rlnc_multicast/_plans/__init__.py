"""How many packets to send, by proof, by replay of logs or by simulation."""
