#!/bin/sh
# Prints the two notes that are nearest to a question.
# Usage: search.sh "rye bread"
set -eu
here=$(dirname "$0")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

featmill fit "$here/spec.yaml" -o "$folder/model.json" --quiet
printf 'body\n"%s"\n' "$(printf %s "$1" | sed 's/"/""/g')" > "$folder/question.csv"
featmill lsh neighbors "$folder/model.json" "$here/notes.csv" --queries "$folder/question.csv" -k 2 --exact --quiet
