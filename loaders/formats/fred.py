def load(contents, job):
    return None
