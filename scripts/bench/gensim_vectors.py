"""Trains gensim's skip-gram on cleaned words, classifies by the mean vector, and prints the accuracy and the time.

Its argument has a message on each line: 1 for spam or 0, and the words. Each is tested in one of five folds.
"""

import json
import os
import sys
import time
from pathlib import Path

import numpy as np
from gensim.models import Word2Vec
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler


def right_in_fold(train: np.ndarray, test: np.ndarray) -> int:
    cores = len(os.sched_getaffinity(0))
    vectors = Word2Vec([texts[at] for at in train], vector_size=100, sg=1, epochs=5, workers=cores).wv
    means = np.array([vectors.get_mean_vector(text or [""], pre_normalize=False) for text in texts])
    learner = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000)).fit(means[train], labels[train])
    return int((learner.predict(means[test]) == labels[test]).sum())


lines = [line.split() for line in Path(sys.argv[1]).read_text("utf-8").splitlines()]
texts, labels = [line[1:] for line in lines], np.array([line[0] for line in lines])
# Copies of a text stay in one fold, as they do in spamml's.
copies = [" ".join(text) for text in texts]
folds = list(StratifiedGroupKFold(5, shuffle=True, random_state=1).split(labels, labels, copies))
start = time.perf_counter()
right = sum(right_in_fold(train, test) for train, test in folds)
print(json.dumps({"accuracy": right / len(texts), "seconds": time.perf_counter() - start}))
