"""One module for each rule of the model.

A rule has up to three parts: its exact evaluation on a whole route, its estimate for one insertion,
and the bounds that it puts on the timetable. Numba has no dynamic dispatch, so `routes/`,
`insertion/` and `timing/` call these parts by name. docs/adding-a-rule.md lists the places.
"""
