"""Tools of the cooperative workflow of Dell'Aversana, Bernasconi and Chiappa (2016, section 6)."""
