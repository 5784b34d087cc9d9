// Package testenv has what the tests of several packages need from their surroundings.
package testenv

import (
	"flag"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Reference returns the path of a file of real data, or skips the test if there is none. The data are
// other people's, so they lie beside the repository: in ../shared, or in $LINTEL_REFERENCE.
func Reference(t testing.TB, name string) string {
	t.Helper()
	Slow(t)
	dir := os.Getenv("LINTEL_REFERENCE")
	if dir == "" {
		dir = filepath.Join(Root(), "..", "shared")
	}
	path := filepath.Join(dir, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		t.Skipf("no reference data: %v", err)
	}
	return path
}

// Slow leaves a test out of make test-quick.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("it is slow")
	}
}

// Root returns the repository's folder.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Seed makes a package's property tests repeatable. Call it from an init function; -rapid.seed on
// the command line still wins.
func Seed() {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}

// Must returns v, and fails the test by panicking if err is not nil.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
