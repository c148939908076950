"""The offline side of ctg-edge: cohorts, training, evaluation and the papers' studies."""
