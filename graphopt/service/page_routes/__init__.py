"""The page's own routes, for its forms and for the sentences, tables and figures of ``presentation``.

The page does its work through the public API. These routes, under ``/api/v1/page``, only put the results into
words, so they change with the page and are no part of the API's contract.
"""
