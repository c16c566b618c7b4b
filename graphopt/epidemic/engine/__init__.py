"""Running the compiled code of ``epidemic.worlds`` on real populations, on all cores or on a cluster.

``population`` turns the model into arrays, and ``edits`` does the same for measures. ``batches`` runs a few
worlds in one thread. Start reading at ``sampler``, which is all that the search and the figures use.
"""
