package tabular

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"slices"

	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"
)

// The ids of fields in parquet.thrift, and the kinds of page.
const (
	chunkCodec, chunkValues, chunkDataOffset, chunkDictionaryOffset = 4, 5, 9, 11

	pageKind, pageUnpacked, pagePacked, pageChecksum = 1, 2, 3, 4
	pageV1, pageDictionary, pageV2                   = 5, 7, 8

	kindV1, kindDictionary, kindV2 = 0, 2, 3
)

// pages reads one column chunk a page at a time, checks each, and hands it to Arrow in an encoding
// that Arrow reads safely.
type pages struct {
	file    File
	offset  int64
	codec   int64
	column  *schema.Column
	left    int64  // rows
	entries uint64 // of the dictionary
	page    file.Page
	err     error
}

func newPages(f File, column *schema.Column, chunk thrift, rows int64) (*pages, error) {
	if chunk.kind != thriftStruct {
		return nil, errors.New("it is encrypted, or lies in another file")
	}
	if chunk.field(chunkValues).number != rows {
		return nil, damaged("the column's size does not fit its row group")
	}
	p := &pages{file: f, offset: chunk.field(chunkDataOffset).number, codec: chunk.field(chunkCodec).number, column: column, left: rows}
	if dictionary := chunk.field(chunkDictionaryOffset).number; 0 < dictionary && dictionary < p.offset {
		p.offset = dictionary
	}
	return p, nil
}

func (p *pages) Page() file.Page                                                                { return p.page }
func (p *pages) Err() error                                                                     { return p.err }
func (p *pages) SetMaxPageHeaderSize(int)                                                       {}
func (p *pages) Reset(parquet.BufferedReader, int64, compress.Compression, *file.CryptoContext) {}

func (p *pages) Next() bool {
	for p.page = nil; p.page == nil && p.err == nil && p.left > 0; {
		p.page, p.err = p.next()
	}
	return p.page != nil
}

func (p *pages) read(size int64) ([]byte, error) {
	if p.offset < 0 || size < 0 || size > p.file.Size()-p.offset {
		return nil, damaged("a page lies outside the file")
	}
	data := make([]byte, size)
	if n, err := p.file.ReadAt(data, p.offset); n < len(data) {
		return nil, err
	}
	return data, nil
}

// stored returns the next page's header and its bytes as they are stored.
func (p *pages) stored() (header thrift, data []byte, err error) {
	for window, n := int64(256), -1; n < 0; window *= 16 { // Statistics can make a header long.
		if data, err = p.read(min(window, p.file.Size()-p.offset)); err != nil {
			return header, nil, err
		}
		if header, n = readThrift(data, thriftStruct, thriftDepth); n < 0 && window >= maxRow {
			return header, nil, damaged("a page's header is malformed")
		}
		p.offset += int64(max(n, 0))
	}
	packed := header.field(pagePacked).number
	if max(packed, header.field(pageUnpacked).number) > maxHeld {
		return header, nil, refusal{tooMany(maxHeld, "bytes in one page")}
	}
	if data, err = p.read(packed); err != nil {
		return header, nil, err
	}
	p.offset += packed
	if sum := header.field(pageChecksum); sum.kind != 0 && uint32(sum.number) != crc32.ChecksumIEEE(data) {
		return header, nil, damaged("a page does not match its checksum")
	}
	return header, data, nil
}

// next returns nil for a page that contains no values.
func (p *pages) next() (file.Page, error) {
	header, data, err := p.stored()
	if err != nil {
		return nil, err
	}
	size := header.field(pageUnpacked).number
	switch header.field(pageKind).number {
	case kindDictionary:
		about := header.field(pageDictionary)
		if data, err = unpackPage(p.codec, data, size); err != nil {
			return nil, err
		}
		p.entries = uint64(max(min(about.field(1).number, 8*size), 0))
		return file.NewDictionaryPage(memory.NewBufferBytes(data), int32(p.entries), parquet.Encoding(about.field(2).number)), nil
	case kindV1:
		about := header.field(pageV1)
		if data, err = unpackPage(p.codec, data, size); err != nil {
			return nil, err
		}
		var levels []byte
		if p.column.MaxDefinitionLevel() > 0 {
			if about.field(3).number != int64(parquet.Encodings.RLE) {
				return nil, refusal{errors.New("its nulls are in the obsolete BIT_PACKED encoding: export it with a newer tool")}
			}
			if len(data) < 4 || int(binary.LittleEndian.Uint32(data)) > len(data)-4 {
				return nil, damaged("a page's levels are cut short")
			}
			end := 4 + binary.LittleEndian.Uint32(data)
			levels, data = data[4:end], data[end:]
		}
		return p.dataPage(about.field(1).number, about.field(2).number, levels, data)
	case kindV2:
		about := header.field(pageV2)
		start, length := about.field(6).number, about.field(5).number
		if start < 0 || length < 0 || start > int64(len(data))-length {
			return nil, damaged("a page's levels are cut short")
		}
		values := data[start+length:]
		if about.field(7).kind != thriftFalse {
			if values, err = unpackPage(p.codec, values, size-start-length); err != nil {
				return nil, err
			}
		}
		return p.dataPage(about.field(1).number, about.field(4).number, data[start:start+length], values)
	}
	return nil, nil
}

func (p *pages) dataPage(rows, code int64, levels, values []byte) (_ file.Page, err error) {
	nullable, encoding := p.column.MaxDefinitionLevel() > 0, parquet.Encoding(code)
	switch {
	case rows == 0:
		return nil, nil
	case rows < 0 || rows > p.left:
		return nil, damaged("a page has more rows than its column")
	case nullable && !levelsCover(levels, rows):
		return nil, damaged("a page has fewer rows than it claims")
	case encoding == parquet.Encodings.RLEDict || encoding == parquet.Encodings.PlainDict:
		if len(values) > 0 && values[0] == 0 { // Arrow panics on indices of no bits, which are all 0. This is one run of them.
			values = append(binary.AppendUvarint([]byte{1}, uint64(rows)<<1), 0)
		}
		if !indicesBelow(values, max(2*p.entries, 1<<16)) { // The padding of a run may be anything of its width.
			return nil, damaged("a page refers to values that its dictionary lacks")
		}
	case encoding != parquet.Encodings.Plain && encoding != parquet.Encodings.RLE:
		if values, err = toPlain(encoding, p.column, values, rows); err != nil {
			return nil, err
		}
		encoding = parquet.Encodings.Plain
	}
	if p.left -= rows; nullable {
		values = slices.Concat(binary.LittleEndian.AppendUint32(nil, uint32(len(levels))), levels, values)
	}
	return file.NewDataPageV1(memory.NewBufferBytes(values), int32(rows), encoding, parquet.Encodings.RLE, parquet.Encodings.RLE, int32(len(values))), nil
}
