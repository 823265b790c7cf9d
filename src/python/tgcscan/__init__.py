"""The sensitivity of e+e- -> W+W- to the 28 triple gauge couplings (hep-ph/0209229)."""
