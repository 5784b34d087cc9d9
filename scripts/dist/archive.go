package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"time"
)

// contents are an archive's files, by path. Nothing else goes into it: no owner, and no real time or mode.
type contents map[string][]byte

var modified = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

func mode(name string) fs.FileMode {
	if strings.HasPrefix(name, "bin/") {
		return 0o755
	}
	return 0o644
}

// tarGz returns an archive with the contents in one folder.
func (c contents) tarGz(top string) ([]byte, error) {
	var out bytes.Buffer
	compressed := gzip.NewWriter(&out)
	w := tar.NewWriter(compressed)
	for _, name := range slices.Sorted(maps.Keys(c)) {
		err := w.WriteHeader(&tar.Header{Name: top + "/" + name, Mode: int64(mode(name)), Size: int64(len(c[name])), ModTime: modified})
		if err == nil {
			_, err = w.Write(c[name])
		}
		if err != nil {
			return nil, err
		}
	}
	err := errors.Join(w.Close(), compressed.Close())
	return out.Bytes(), err
}

// zip is like [contents.tarGz].
func (c contents) zip(top string) ([]byte, error) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(c)) {
		header := &zip.FileHeader{Name: top + "/" + name, Method: zip.Deflate, Modified: modified}
		header.SetMode(mode(name))
		file, err := w.CreateHeader(header)
		if err == nil {
			_, err = file.Write(c[name])
		}
		if err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return out.Bytes(), err
}
