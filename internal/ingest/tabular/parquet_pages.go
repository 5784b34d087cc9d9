package tabular

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"sync"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"lintel/internal/large"
)

// The ids of fields in parquet.thrift, and the kinds of page.
const (
	chunkCodec, chunkValues, chunkDataOffset, chunkDictionaryOffset = 4, 5, 9, 11

	pageKind, pageUnpacked, pagePacked, pageChecksum = 1, 2, 3, 4
	pageV1, pageDictionary, pageV2                   = 5, 7, 8

	kindV1, kindDictionary, kindV2 = 0, 2, 3
)

// pages reads a column chunk a page at a time, and checks each.
type pages struct {
	file   File
	column *schema.Column
	lends  bool // a data page's memory is used again for the next

	offset int64
	codec  int64
	left   int64 // rows

	packed, unpacked *[]byte
}

// page is a page, unpacked.
type page struct {
	isDictionary bool
	values       int // with the nulls; 0 for a page of any other kind
	encoding     parquet.Encoding
	levels, data []byte
}

func (p *pages) start(chunk thrift, rows int64) error {
	if chunk.kind != thriftStruct {
		return errors.New("it is encrypted, or lies in another file")
	}
	if chunk.field(chunkValues).number != rows {
		return damaged("the column's size does not fit its row group")
	}
	p.offset, p.codec, p.left = chunk.field(chunkDataOffset).number, chunk.field(chunkCodec).number, rows
	if dictionary := chunk.field(chunkDictionaryOffset).number; 0 < dictionary && dictionary < p.offset {
		p.offset = dictionary
	}
	return nil
}

var pageMemory = sync.Pool{New: func() any { return new([]byte) }}

// memory returns room for a page. It is new unless the page is lent.
func memory(buffer **[]byte, size int64, lent bool) []byte {
	if !lent {
		return make([]byte, size)
	}
	if *buffer == nil {
		*buffer = pageMemory.Get().(*[]byte)
	}
	**buffer = large.Resized(**buffer, int(size))
	return **buffer
}

// release ends the loan of the last page.
func (p *pages) release() {
	for _, buffer := range []*[]byte{p.packed, p.unpacked} {
		if buffer != nil {
			pageMemory.Put(buffer)
		}
	}
}

func (p *pages) read(size int64, lent bool) ([]byte, error) {
	if p.offset < 0 || size < 0 || size > p.file.Size()-p.offset {
		return nil, damaged("a page lies outside the file")
	}
	data := memory(&p.packed, size, lent)
	if n, err := p.file.ReadAt(data, p.offset); n < len(data) {
		return nil, err
	}
	return data, nil
}

// stored returns the next page's header and its bytes as they are stored.
func (p *pages) stored() (header thrift, data []byte, err error) {
	for window, n := int64(256), -1; n < 0; window *= 16 { // Statistics can make a header long.
		if data, err = p.read(min(window, p.file.Size()-p.offset), false); err != nil {
			return header, nil, err
		}
		if header, n = readThrift(data, thriftStruct, thriftDepth); n < 0 && window >= maxRow {
			return header, nil, damaged("a page's header is malformed")
		}
		p.offset += int64(max(n, 0))
	}
	packed := header.field(pagePacked).number
	if max(packed, header.field(pageUnpacked).number) > maxHeld {
		return header, nil, tooMany(maxHeld, "bytes in one page")
	}
	if data, err = p.read(packed, p.lends && header.field(pageKind).number != kindDictionary); err != nil {
		return header, nil, err
	}
	p.offset += packed
	if sum := header.field(pageChecksum); sum.kind != 0 && uint32(sum.number) != crc32.ChecksumIEEE(data) {
		return header, nil, damaged("a page does not match its checksum")
	}
	return header, data, nil
}

func (p *pages) unpack(data []byte, size int64, lent bool) ([]byte, error) {
	if size < 0 {
		return nil, damaged("a page has a negative size")
	}
	if p.codec == codecNone || size == 0 {
		return data[:min(size, int64(len(data)))], nil
	}
	return unpackPage(p.codec, data, memory(&p.unpacked, size, lent))
}

func (p *pages) next() (next page, err error) {
	header, data, err := p.stored()
	if err != nil {
		return next, err
	}
	var rows int64
	switch size := header.field(pageUnpacked).number; header.field(pageKind).number {
	case kindDictionary:
		about := header.field(pageDictionary)
		if encoding := parquet.Encoding(about.field(2).number); encoding != parquet.Encodings.Plain && encoding != parquet.Encodings.PlainDict {
			return next, damaged("a dictionary has the encoding %d", encoding)
		}
		next.isDictionary, next.values = true, int(about.field(1).number)
		next.data, err = p.unpack(data, size, false)
		return next, err
	case kindV1:
		about := header.field(pageV1)
		rows, next.encoding = about.field(1).number, parquet.Encoding(about.field(2).number)
		if next.data, err = p.unpack(data, size, p.lends); err != nil {
			return next, err
		}
		if data = next.data; p.column.MaxDefinitionLevel() > 0 {
			if about.field(3).number != int64(parquet.Encodings.RLE) {
				return next, errors.New("its nulls are in the obsolete BIT_PACKED encoding: export it with a newer tool")
			}
			if len(data) < 4 || int(binary.LittleEndian.Uint32(data)) > len(data)-4 {
				return next, damaged("a page's levels are cut short")
			}
			end := 4 + binary.LittleEndian.Uint32(data)
			next.levels, next.data = data[4:end], data[end:]
		}
	case kindV2:
		about := header.field(pageV2)
		rows, next.encoding = about.field(1).number, parquet.Encoding(about.field(4).number)
		start, length := about.field(6).number, about.field(5).number
		if start < 0 || length < 0 || start > int64(len(data))-length {
			return next, damaged("a page's levels are cut short")
		}
		if next.levels, next.data = data[start:start+length], data[start+length:]; about.field(7).kind != thriftFalse {
			if next.data, err = p.unpack(next.data, size-start-length, p.lends); err != nil {
				return next, err
			}
		}
	}
	if rows < 0 || rows > p.left {
		return next, damaged("a page has more rows than its column")
	}
	p.left, next.values = p.left-rows, int(rows)
	return next, nil
}
