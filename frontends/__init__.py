"""Source code to one flow graph per method, with its elimination order. Knows no probabilities."""
