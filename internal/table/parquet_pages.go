package table

import (
	"encoding/binary"
	"errors"
	"iter"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
)

// checkedPages stops at two kinds of damage that Arrow v17 does not survive. Definition levels that
// cover too few rows put it in an endless loop, and a wild dictionary index makes it allocate a
// dictionary of that size.
type checkedPages struct {
	file.PageReader
	nullable bool
	entries  uint64 // of the dictionary
	err      error
}

func (p *checkedPages) Next() bool {
	if p.err != nil || !p.PageReader.Next() {
		return false
	}
	page := p.Page()
	if _, ok := page.(*file.DictionaryPage); ok {
		p.entries = uint64(min(int(page.NumValues()), len(page.Data())))
		return true
	}
	values, complete := page.Data(), true
	if p.nullable {
		values, complete = skipLevels(page)
	}
	encoding := parquet.Encoding(page.Encoding())
	indexed := encoding == parquet.Encodings.RLEDict || encoding == parquet.Encodings.PlainDict
	switch {
	case !complete:
		p.err = errors.New("a page has fewer rows than it claims")
	case indexed && !indicesBelow(values, max(2*p.entries, 1<<16)): // The padding of a run may be anything of its width.
		p.err = errors.New("a page refers to values that its dictionary lacks")
	}
	return p.err == nil
}

func (p *checkedPages) Err() error {
	if p.err != nil {
		return p.err
	}
	return p.PageReader.Err()
}

// skipLevels returns what follows a flat column's definition levels, and whether they cover the page.
func skipLevels(page file.Page) (values []byte, complete bool) {
	data, length, packed := page.Data(), int64(0), false
	switch page := page.(type) {
	case *file.DataPageV1:
		if packed = page.DefinitionLevelEncoding() != parquet.Encodings.RLE; packed {
			length = (int64(page.NumValues()) + 7) / 8
		} else if len(data) >= 4 {
			length, data = int64(binary.LittleEndian.Uint32(data)), data[4:]
		}
	case *file.DataPageV2:
		length = int64(page.DefinitionLevelByteLen())
	}
	if length < 0 || length > int64(len(data)) {
		return nil, false
	}
	rows := int64(0)
	for r := range runs(data[:length], 1) {
		rows += r.count
	}
	return data[length:], packed || rows >= int64(page.NumValues())
}

// indicesBelow reports whether all of a page's dictionary indices are below limit.
func indicesBelow(data []byte, limit uint64) bool {
	if len(data) == 0 {
		return true
	}
	width := int(data[0])
	if width > 32 {
		return false
	}
	for r := range runs(data[1:], width) {
		size := width
		if !r.packed {
			size = 8 * len(r.data)
		}
		if 1<<size <= limit {
			continue
		}
		for bit := 0; bit+size <= 8*len(r.data); bit += size {
			var window [8]byte
			copy(window[:], r.data[bit/8:])
			if binary.LittleEndian.Uint64(window[:])>>(bit%8)&(1<<size-1) >= limit {
				return false
			}
		}
	}
	return true
}

// run is part of Parquet's hybrid encoding: one value repeated, or values packed end to end.
type run struct {
	count  int64
	packed bool
	data   []byte
}

// runs yields the runs of values of the given width in bits, up to the first that is malformed.
func runs(data []byte, width int) iter.Seq[run] {
	return func(yield func(run) bool) {
		for width > 0 {
			header, n := binary.Uvarint(data)
			if n <= 0 || header>>1 == 0 || header >= 1<<32 {
				return
			}
			data = data[n:]
			r, size := run{count: int64(header >> 1), packed: header&1 == 1}, int64(width+7)/8
			if r.packed { // The last group of eight may be cut short.
				size = min(r.count*int64(width), int64(len(data)))
				r.count = size * 8 / int64(width)
			}
			if size > int64(len(data)) || header>>1 >= 1<<28 && r.packed {
				return
			}
			if r.data, data = data[:size], data[size:]; !yield(r) {
				return
			}
		}
	}
}
