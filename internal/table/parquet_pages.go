package table

import (
	"encoding/binary"
	"errors"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
)

// checkedPages stops at a data page whose definition levels cover fewer rows than the page claims.
// Given such a page, Arrow v17 waits for the rest in an endless loop.
type checkedPages struct {
	file.PageReader
	nullable bool
	err      error
}

func (p *checkedPages) Next() bool {
	if p.err != nil || !p.PageReader.Next() {
		return false
	}
	if p.nullable && !levelsComplete(p.Page()) {
		p.err = errors.New("a page has fewer rows than it claims")
	}
	return p.err == nil
}

func (p *checkedPages) Err() error {
	if p.err != nil {
		return p.err
	}
	return p.PageReader.Err()
}

// levelsComplete walks the runs of a flat column's one-bit definition levels.
func levelsComplete(page file.Page) bool {
	levels, length := page.Data(), int64(0)
	switch page := page.(type) {
	case *file.DataPageV1:
		if page.DefinitionLevelEncoding() != parquet.Encodings.RLE {
			return int64(len(levels))*8 >= int64(page.NumValues())
		}
		if len(levels) < 4 {
			return false
		}
		length, levels = int64(binary.LittleEndian.Uint32(levels)), levels[4:]
	case *file.DataPageV2:
		length = int64(page.DefinitionLevelByteLen())
	default:
		return true
	}
	if length < 0 || length > int64(len(levels)) {
		return false
	}
	levels = levels[:length]
	for left := int64(page.NumValues()); left > 0; {
		header, n := binary.Uvarint(levels)
		rows, size := int64(header>>1), int64(1) // a run: one byte, repeated
		if header&1 == 1 {
			rows, size = rows*8, min(rows, (left+7)/8) // packed: eight rows a byte
		}
		if n <= 0 || header>>1 == 0 || header >= 1<<29 || size > int64(len(levels)-n) {
			return false
		}
		levels, left = levels[int64(n)+size:], left-rows
	}
	return true
}
