"""Writes a field with a red spectrum of modes, or times scikit-learn's randomised SVD of one."""

import sys
import time

import numpy as np
from sklearn.utils.extmath import randomized_svd

if sys.argv[1] == "write":
    # The variance of mode k falls as 1/k, as in sea-surface temperature, and a fifth of all is white noise.
    points, rank, random = int(sys.argv[3]), 200, np.random.default_rng(1)
    sizes = np.arange(1, rank + 1) ** -0.5
    field = random.standard_normal((2000, rank)) * sizes @ random.standard_normal((rank, points))
    for row in field:
        row += 0.5 * np.linalg.norm(sizes) * random.standard_normal(points)
    np.save(sys.argv[2], field)
else:
    start = time.perf_counter()
    field = np.load(sys.argv[2])
    field -= field.mean(axis=0)
    read = time.perf_counter()
    values = randomized_svd(field, 20, random_state=1)[1]
    end = time.perf_counter()
    print(end - start, end - read, values[-1] ** 2 / np.vdot(field, field), sep="\n")
