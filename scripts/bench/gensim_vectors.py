"""Trains gensim's skip-gram on cleaned words, classifies by the mean vector, and prints the accuracy and the time.

Its arguments are the training and the test messages: on each line, 1 for spam or 0, and the words.
"""

import json
import os
import sys
import time
from pathlib import Path

import numpy as np
from gensim.models import Word2Vec
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler


def read(path: str) -> tuple[list[list[str]], list[str]]:
    lines = [line.split() for line in Path(path).read_text("utf-8").splitlines()]
    return [line[1:] for line in lines], [line[0] for line in lines]


def means(texts: list[list[str]]) -> np.ndarray:
    return np.array([vectors.get_mean_vector(text or [""], pre_normalize=False) for text in texts])


(train, train_labels), (test, test_labels) = map(read, sys.argv[1:])
start = time.perf_counter()
vectors = Word2Vec(train, vector_size=100, sg=1, epochs=5, workers=len(os.sched_getaffinity(0))).wv
learner = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000)).fit(means(train), train_labels)
accuracy = learner.score(means(test), test_labels)
print(json.dumps({"accuracy": accuracy, "seconds": time.perf_counter() - start}))
