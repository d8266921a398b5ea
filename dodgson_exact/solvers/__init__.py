"""The integer program of Bartholdi, Tovey and Trick, and the only code that knows the solvers.

`formulations` build a `program`. `integer` has it solved in another `process` by one of the
`drivers`, and believes as little of the answer as it can: what is only claimed goes into the
`ledger`. `export` writes the program for anyone else.
"""
