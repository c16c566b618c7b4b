"""graphopt over HTTP: the API under ``/api/v1``, and the page that is built on it.

Start at ``app.py``. A request passes the checks of ``guard.py`` and reaches a function in ``routes/``, which
gets a ``Caller``. That turns the body into a request, finds the data in ``memory.py``, and hands long work to
``jobs.py``. All that the view-only token may ask and see is decided in ``view_only/``.
"""
