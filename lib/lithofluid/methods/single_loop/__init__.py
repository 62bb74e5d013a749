"""The single-loop inversion of Aleardi, Ciabbarri and Gukov: facies and rock properties by MCMC."""
