# make demo and make test are the places to start. README.md lists the other targets.
GO ?= go
CORPUS ?=
TIMEOUT ?= 60s
FUZZTIME ?= 2m

.PHONY: build install demo test lint bench corpus soundness mutate fuzz dist z3 test-tools clean

build:
	CGO_ENABLED=0 $(GO) build -trimpath -o bin/ ./cmd/qdl ./cmd/qdl-check

install:
	CGO_ENABLED=0 $(GO) install -trimpath ./cmd/qdl ./cmd/qdl-check

demo: build z3
	bin/qdl prove testdata/valid/cars_appear.qdl -o build/cars_appear.qcert --force
	bin/qdl-check build/cars_appear.qcert --spec testdata/valid/cars_appear.qdl

test: z3 test-tools
	$(GO) test ./...

lint:
	@sh .ci/lint

bench: z3
	$(GO) test -p 1 -run '^$$' -bench . -benchtime 3x -timeout 30m ./checker ./prover

corpus: z3
	@test -n "$(CORPUS)" || { echo 'name a folder of models: make corpus CORPUS=dir' >&2; exit 2; }
	@$(GO) run ./prover/internal/tool/corpus -timeout $(TIMEOUT) -hints testdata/hints "$(CORPUS)"

soundness: z3
	$(GO) test ./prover/internal/soundness -v -timeout 2h -rapid.checks 100000 -rapid.seed 0

mutate: z3
	$(GO) run ./prover/internal/tool/mutate

fuzz:
	$(GO) test ./spec -run '^$$' -fuzz FuzzParse -fuzztime $(FUZZTIME)
	$(GO) test ./cert -run '^$$' -fuzz FuzzDecode -fuzztime $(FUZZTIME)

dist:
	$(GO) run ./prover/internal/tool/dist -o dist

z3:
	@sh .ci/install z3

# The tests that need one of these say so and are skipped, except under CI.
test-tools:
	@sh .ci/install cvc5 || true

clean:
	rm -rf bin build dist
