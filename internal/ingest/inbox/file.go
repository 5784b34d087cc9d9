package inbox

import (
	"errors"
	"fmt"
	"io"
	"os"
)

type localFile struct {
	*io.SectionReader
	io.Closer
}

// OpenFile opens a local file.
func OpenFile(path string) (File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := f.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = fmt.Errorf("%s is not a regular file", path)
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return FileOf(f, info.Size()), nil
}

// FileOf returns an open file of a known size as a [File].
func FileOf(f *os.File, size int64) File { return localFile{io.NewSectionReader(f, 0, size), f} }
