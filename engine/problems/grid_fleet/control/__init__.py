"""The controller that knows the network, beside those of demand response, which do not."""
