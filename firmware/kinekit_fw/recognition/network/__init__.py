"""Spots gestures in an unbroken stream, with a small causal convolutional network in integers.

samples → features, 25 a second → layers, 12.5 a second → a score for each gesture → any verifier → its peaks

Features, activations and scores are Q7. kinekit_codegen.network is the host's twin.
"""
