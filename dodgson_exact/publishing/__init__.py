"""A vote as a folder for any web host: the ballots, the proof, a checker and a page for voters.

`privacy` decides what of the original file may be shown. `publication` counts that alone, and
makes the files. `page` words the one for voters, and `folder` puts them all in place.
"""
