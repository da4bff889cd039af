"""How often each input occurs: histograms, curves and traces as users give them, and as engines take them."""
