"""Experiments. Start reading at `study.py`.

A `spec` names `instances` and contenders. The `agenda` lists the `rows` that they call for, and
knows which are missing. `running` makes those, the `folder` keeps them beside its `manifest`, and
`report` sums them up.
"""
