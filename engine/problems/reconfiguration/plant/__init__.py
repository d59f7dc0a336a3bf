"""One lane's switches, locks and faults, and what follows from them."""
