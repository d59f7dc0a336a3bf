"""What a switch operation costs, and how long a saving has to repay it."""

# The wear of one operation, as energy: a motorised load-break switch that costs about 5,000 to
# replace and is rated for 10,000 operations wears by 0.50 each time, which buys 5 kWh at 0.10.
DEFAULT_SWITCH_COST_KWH = 5.0
