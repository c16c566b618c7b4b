"""What the view-only token may ask and see.

Filtering answers cannot stop two of them from being subtracted, so the protection comes before any question:

``population``  makes the published population, which has no person's own attributes and no small place.
``plans``       publishes the saved plans.
``state``       gives the routes those two in place of the database.
``options``     checks what a request may choose, which is only ever a measure on whole public places.
``notes``       words the notes so that they name nobody.
``plan_view``   words a plan for the page, and ``burden`` says who bears it.

Each is an allow-list, so a new column, field or attribute of a plan is private until it is listed or marked.
"""
