"""The page's own routes, for its forms and for the sentences, tables and figures of ``presentation``.

The page does its work through the public API. These routes, under ``/api/v1/page``, only put the results into
words, so they change with the page and are no part of the API's contract.
"""

from graphopt.service.page_routes import comparison, data, forms, graph_layout, plans

FOR_FULL_TOKEN = [data.router, forms.router]
FOR_BOTH_TOKENS = [module.for_viewers for module in (comparison, forms, graph_layout, plans)]
