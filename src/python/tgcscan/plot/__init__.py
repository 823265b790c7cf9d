"""The figures of tgcscan. The command tgcscan-plot is the interface; modules may change."""
