"""Selection of rows, on one machine or on Dask.

`select` checks the call and chooses a way. A `Measure` says what rows are worth, with the help of a
kernel, and `Room` how many may be taken. `whole` gives all rows to the engine. `core` gives it only
the promising ones, and has `blocks` price the others, as `pricing` defines.
"""
