"""The joint inversion of Chen and Hoversten: statistical rock physics and a Potts field."""
