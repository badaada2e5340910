# make splits data.csv, fits on the training part, and prepares both parts and today's rows.
# It stops if today.csv no longer looks like the training data, and later rebuilds only what changed.
# A failed or interrupted run leaves no half-written target, so .DELETE_ON_ERROR is not needed.

all: build/train.libsvm build/test.libsvm build/today.libsvm

# A pattern rule with two targets makes both in one run, in every version of make.
%/train.csv %/test.csv: data.csv
	mkdir -p $*
	featmill split data.csv -o $*/train.csv -o $*/test.csv --shares 80,20 --stratify species

build/model.json: spec.yaml build/train.csv
	featmill fit spec.yaml build/train.csv -o $@

build/profile.json: build/train.csv
	featmill inspect $< --save $@ > /dev/null

build/train.libsvm build/test.libsvm: build/%.libsvm: build/%.csv build/model.json
	featmill pipeline apply spec.yaml $< --model build/model.json -o $@

build/today.libsvm: today.csv build/profile.json build/model.json
	featmill compare build/profile.json today.csv --model build/model.json --html build/today.html
	featmill pipeline apply spec.yaml $< --model build/model.json -o $@

.PHONY: all
