package tabular

import (
	"archive/zip"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"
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

// unpacked is a table that came out of a gzip or zip file.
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

// unpack copies a stream to disk, and opens what it contains.
func unpack(packing string, stream io.Reader, packed int64, o Options, layers int) (*unpacked, error) {
	if layers == 0 {
		return nil, errors.New("the file is packed more than twice over: send it packed once")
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
	u.format.Packing = packing
	return u, nil
}

func openGzip(f File, o Options, layers int) (Table, error) {
	stream, err := gzip.NewReader(io.NewSectionReader(f, 0, f.Size()))
	if err != nil {
		return nil, damagedPacking("gzip", err)
	}
	u, err := unpack("gzip", stream, f.Size(), o, layers)
	if err != nil {
		return nil, err
	}
	return u, nil
}

// openZip opens a workbook, or the one table in an archive. A member's name never becomes a path.
func openZip(f File, o Options, layers int) (Table, error) {
	archive, err := zip.NewReader(f, f.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, damagedPacking("zip or .xlsx", err)
	}
	var members []*zip.File
	var names []string
	var total uint64
	for _, member := range archive.File {
		const encrypted = 1
		switch total += min(member.UncompressedSize64, MaxBytes+1); {
		case total > uint64(unpackedLimit(f.Size())): // The reader limits each member to its declared size.
			return nil, unpacksTooFar(f.Size())
		case member.Flags&encrypted != 0:
			return nil, errors.New("the zip file has a password: send it without one")
		case member.Name == "xl/workbook.bin" || member.Name == "mimetype":
			return nil, errors.New("the file is an .xlsb or OpenDocument workbook: save it as .xlsx or CSV")
		case member.UncompressedSize64 > 0 && !strings.HasPrefix(member.Name, "__MACOSX/") && !strings.HasPrefix(path.Base(member.Name), "."):
			members, names = append(members, member), append(names, member.Name)
		}
	}
	if slices.Contains(names, "[Content_Types].xml") {
		return openXLSX(archive, o)
	}
	wanted := ""
	if slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, o.Sheet) }) {
		wanted, o.Sheet = o.Sheet, ""
	}
	t, skipped, err := choose(names, wanted, func(i int) (Table, int, error) {
		stream, err := members[i].Open()
		if err != nil {
			return nil, 1, damagedPacking("zip", err)
		}
		defer stream.Close()
		u, err := unpack("zip", stream, f.Size(), o, layers)
		if err != nil {
			// A member that is named as a table counts as one, so that its fault is not passed over.
			isTable := slices.Contains([]string{".csv", ".tsv", ".parquet", ".xlsx", ".xls", ".gz", ".zip"}, strings.ToLower(path.Ext(names[i])))
			return nil, map[bool]int{true: 1}[isTable], fmt.Errorf("%.60q: %w", names[i], err)
		}
		u.format.Sheet = strings.TrimSuffix(names[i]+", "+u.format.Sheet, ", ")
		score, _ := o.Score(u.Header())
		return u, score, nil
	})
	if u, ok := t.(*unpacked); ok {
		u.format.Skipped = append(u.format.Skipped, skipped...)
	}
	return t, err
}
