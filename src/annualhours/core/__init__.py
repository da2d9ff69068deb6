"""The paper: its problem, equations, operators, measures and tie-breaks, with algebra and solvers.

The core knows no date, leave, past, money or file. docs/architecture.md gives an order to read it in.
"""
