"""Our own branch and bound for one score, in which floats suggest and integers decide.

    row_generation   picks the rivals who matter, and is what the hybrid calls
    tree             branch and bound, whose tree is the proof
    branching        where to split a node
    lattice          rare branches, for optima that slide
    relaxation       a node's linear relaxation, by generating rows and columns
    restricted       the part of that relaxation that HiGHS holds
    lift_table       the lifts that can be its columns
    cutting_planes   another way to the root's optimum, where the ballots are very many

`dodgson_greedy.bounding.problem` defines the words that they share.
"""
