package tabular

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/zstd"
)

// Scratch is a temporary file that is written, and then read. It has no name where the system allows
// that, so a process that is killed leaves no full disk.
type Scratch struct {
	file *os.File
	size int64
}

// NewScratch returns an empty file. Its errors, and those of writing it, are [Local].
func NewScratch() (*Scratch, error) {
	f, err := os.CreateTemp("", "lintel-")
	if err != nil {
		return nil, Local{err}
	}
	os.Remove(f.Name())
	return &Scratch{file: f}, nil
}

func (s *Scratch) Write(p []byte) (int, error) {
	n, err := s.file.Write(p)
	if s.size += int64(n); err != nil {
		return n, Local{err}
	}
	return n, nil
}

// ReadAt implements [File].
func (s *Scratch) ReadAt(p []byte, offset int64) (int, error) { return s.file.ReadAt(p, offset) }

// Size implements [File].
func (s *Scratch) Size() int64 { return s.size }

// Close discards the file.
func (s *Scratch) Close() error {
	defer os.Remove(s.file.Name())
	return s.file.Close()
}

// unpacked is a table that came out of a packed file.
type unpacked struct {
	Table
	scratch *Scratch
	format  Format
}

func (u *unpacked) Format() Format { return u.format }
func (u *unpacked) Close() error   { return errors.Join(u.Table.Close(), u.scratch.Close()) }

func damagedPacking(packing string, err error) error {
	if _, local := errors.AsType[Local](err); local {
		return err
	}
	return fmt.Errorf("the %s file is damaged (%w): make it again, and send all of it", packing, err)
}

var errPackedTooOften = errors.New("the file is packed more than twice over: send it packed once")

// unpack copies a stream to disk, and opens what it contains.
func unpack(packing string, stream io.Reader, packed int64, o Options, layers int) (Table, error) {
	if layers == 0 {
		return nil, errPackedTooOften
	}
	scratch, err := NewScratch()
	if err != nil {
		return nil, err
	}
	var t Table
	if _, err = io.Copy(scratch, io.LimitReader(stream, unpackedLimit(packed)+1)); err != nil {
		err = damagedPacking(packing, err)
	} else if scratch.Size() > unpackedLimit(packed) {
		err = unpacksTooFar(packed)
	} else {
		t, err = open(scratch, o, layers-1)
	}
	if err != nil {
		return nil, errors.Join(err, scratch.Close())
	}
	u := &unpacked{Table: t, scratch: scratch, format: t.Format()}
	u.format.Packing, u.format.unpacked = packing, u.format.unpacked+scratch.Size()
	return u, nil
}

func openGzip(f File, o Options, layers int) (Table, error) {
	stream, err := gzip.NewReader(io.NewSectionReader(f, 0, f.Size()))
	if err != nil {
		return nil, damagedPacking("gzip", err)
	}
	return unpack("gzip", stream, f.Size(), o, layers)
}

func openZstandard(f File, o Options, layers int) (Table, error) {
	stream, err := zstd.NewReader(io.NewSectionReader(f, 0, f.Size()), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxHeld))
	if err != nil {
		return nil, damagedPacking("zstd", err)
	}
	defer stream.Close()
	return unpack("zstd", stream, f.Size(), o, layers)
}
