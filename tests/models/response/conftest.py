import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def simulated():
    """Simulated measurements of an odd instrument that likes methionine and dislikes alanine."""
    rng = np.random.default_rng(1)
    sequences = [
        "".join(rng.choice(list("AAMMDEFGHILNPQSTVY"), rng.integers(7, 18)))
        + rng.choice(["K", "R"])
        for _ in range(400)
    ]
    table = pd.DataFrame({"study": "s", "sequence": sequences, "before": "", "after": ""})
    liking = (table["sequence"].str.count("M") - table["sequence"].str.count("A")) / 2
    abundance = np.repeat(rng.normal(12, 2, 40), 10)
    return table.assign(
        protein=[f"P{row // 10}" for row in range(400)],
        intensity=np.exp(abundance + liking + rng.normal(0, 0.2, 400)),
    )
