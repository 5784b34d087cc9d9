id: plain
method: repeat-sales
base: 1990-01
params: {window: 1, weights: none, estimation: simultaneous}
