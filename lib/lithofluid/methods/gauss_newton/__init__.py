"""The Gauss–Newton joint inversion of Dell'Aversana, Bernasconi and Chiappa (2016)."""
