"""Folds for cross-validation that keep related rows together."""

import numpy as np

from skyline_tool.chemistry.batch import Ints


def group_folds(group: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Each row's fold. Groups are numbered from 0, and are no fewer than the folds."""
    from sklearn.model_selection import GroupKFold

    # Shuffled names decide between equals; GroupKFold deals the largest first, so all get some.
    names = rng.permutation(group.max() + 1)[group]
    fold = np.zeros(len(group), dtype=np.int64)
    for number, (_, held) in enumerate(GroupKFold(count).split(names, groups=names)):
        fold[held] = number
    return fold
