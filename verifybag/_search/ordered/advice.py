def better_order(*a):
    return None


def missing_assumption(*a):
    return None


def needless_assumption(*a):
    return None
