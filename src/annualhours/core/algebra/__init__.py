"""Linear expressions and programs. Models write them, and solvers read them."""
