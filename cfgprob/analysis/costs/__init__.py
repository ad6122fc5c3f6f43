"""Works out what a call of a method costs. docs/cost.md defines the figures.

results       the public result classes
charges       says where in a method something is paid, and how much
discounting   makes later statements count for less, for `--discount`
long_run      finds the cost per statement in loops that never end
costing       adds it all up; the other packages call this
"""
