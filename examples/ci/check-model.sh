#!/bin/sh
# Fails if a committed model is not what its spec learns from the data. A fit always gives the same bytes.
# Usage: check-model.sh MODEL SPEC [INPUT...]
set -eu
model=$1
shift

fresh=$(mktemp)
trap 'rm -f "$fresh"' EXIT
featmill fit "$@" -o "$fresh" --quiet
if ! diff -u "$model" "$fresh"; then
  echo "$model is out of date; run: featmill fit $* -o $model" >&2
  exit 1
fi
