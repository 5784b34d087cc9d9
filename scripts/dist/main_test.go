package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"lintel/internal/testenv"
)

func TestAPackageBringsItsOwnLicencesAndThoseAboveIt(t *testing.T) {
	c, module := contents{}, fstest.MapFS{"LICENSE.txt": {}, "NOTICE": {}, "license.go": {}, "a/b/COPYING": {}, "a/b/c/c.go": {}, "unused/LICENSE": {}}
	err := c.addLicencesOf("m@v1", module, "./a/b/c")
	if got := strings.Join(slices.Sorted(maps.Keys(c)), " "); err != nil || got != "licences/m@v1/LICENSE.txt licences/m@v1/NOTICE licences/m@v1/a/b/COPYING" {
		t.Error(got, err)
	}
	if err := c.addLicencesOf("bare@v1", fstest.MapFS{"README.md": {Data: []byte("A module")}}, "."); err == nil {
		t.Error("a module without a licence passes")
	}
	if err := c.addLicencesOf("mit@v1", fstest.MapFS{"README.md": {Data: []byte("Permission is hereby granted")}}, "."); err != nil || c["licences/mit@v1/README.md"] == nil {
		t.Error("the licence in a README is left out:", err)
	}
}

func TestAZipIsTheSameEachTime(t *testing.T) {
	c := contents{"bin/lintel.exe": []byte("program"), "README.md": nil, "docs/a.md": nil, "docs/b.md": nil}
	file := testenv.Must(c.zip("top"))
	for range 10 {
		if !bytes.Equal(file, testenv.Must(c.zip("top"))) {
			t.Fatal("its bytes vary")
		}
	}
	read := testenv.Must(zip.NewReader(bytes.NewReader(file), int64(len(file))))
	if got := testenv.Must(fs.ReadFile(read, "top/bin/lintel.exe")); string(got) != "program" || !read.File[0].Modified.Equal(modified) {
		t.Errorf("%q of %s", got, read.File[0].Modified)
	}
}
