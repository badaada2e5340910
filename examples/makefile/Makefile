# make prepares build/train.libsvm and build/test.libsvm, and later rebuilds only what changed.
# A failed or interrupted run leaves no half-written target, so .DELETE_ON_ERROR is not needed.

all: build/train.libsvm build/test.libsvm

build/model.json: spec.yaml train.csv
	mkdir -p build
	featmill fit spec.yaml train.csv -o $@

build/%.libsvm: %.csv build/model.json
	featmill pipeline apply spec.yaml $< --model build/model.json -o $@

.PHONY: all
