"""Ballots in tables: delimited text, Markdown, workbooks and data frames.

`sheets` picks the table, and `reader` goes through the steps:

1. `header` finds the headings, `margins` sets totals and comments aside, and `orientation` turns
   the table so that the voters are the rows. That gives a `Table`.
2. `vendors` and `shapes` propose a `Layout` for each ranking in it, and `questions` takes one.
3. `counts` and `voters` give roles to the other columns, and `odd_rows` finds the rows that are
   no ballots.
4. The layout's own module in `shapes` checks it, and reads the ballots.

No step trusts one sign alone: `signs` says how several decide, and when a doubt remains.
"""
