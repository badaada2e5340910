#!/bin/sh
# Prints the posts, with only the first of each group of near-duplicates.
set -eu
featmill lsh dedup "$(dirname "$0")/posts.csv" --text body --threshold 0.2
