"""Selection of rows, on one machine or on Dask.

`select` checks the call and chooses a way. `Data` has the rows, a `Measure` says what they are
worth, with the help of a kernel, and `Room` how many may be taken. `whole` gives all rows to the
engine, as `medoids` does for distances. `core` gives it only the promising ones, and has `blocks`
price the others, as `pricing` defines. `ranking` then says what each picked row contributes.
"""
