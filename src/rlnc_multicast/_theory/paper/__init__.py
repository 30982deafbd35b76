"""The equations of Tsimbalo, Tassi and Piechocki, "Reliability of Multicast under Random Linear
Network Coding" (arXiv:1709.05477), each under its number there.

- `one_user`: (2) and (4) for one user, and the product bounds (5) and (28).
- `two_users`: (6) and (7), which are exact for two users.
- `common_packets`: Lemma III.2, (15), and Theorem III.1, (17).
- `examples`: Examples III.2 and III.3.

They build on (3) and (8), the law of a random matrix's rank, which all the theory takes from
`_theory/rank.py`.
"""
