"""The two-step inversion of Aleardi, Ciabbarri and Gukov: linear theory, then facies."""
