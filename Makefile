# Go is all that any target here needs.

export CGO_ENABLED := 0

REVISION := $(shell git describe --always --dirty --abbrev=12 --exclude='*' 2>/dev/null)
LDFLAGS  := -s -w -X lintel/internal/build.revision=$(REVISION)

LINT_VERSION := v2.15.0
LINT         := .tools/golangci-lint-$(LINT_VERSION)

.PHONY: build demo test lint bench clean

build:
	go build -trimpath -ldflags '$(LDFLAGS)' -o bin/lintel ./cmd/lintel

# Add flags with, for example: make demo DEMO=--no-serve
demo: build
	bin/lintel demo --home .lintel-demo $(DEMO)

test:
	go test ./...

lint: $(LINT)
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "Not gofmt-ed: $$unformatted"; exit 1; }
	go vet ./...
	$(LINT) run

$(LINT):
	GOBIN=$(CURDIR)/.tools go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv .tools/golangci-lint $@

bench:
	go test -run '^$$' -bench . -benchmem ./...

clean:
	rm -rf bin .tools .lintel-demo
