package tabular

import (
	"encoding/binary"
	"iter"
)

// thrift is a value in Thrift's compact protocol, in which Parquet writes its footer and page headers.
// It is a view of the bytes, and allocates nothing whatever sizes they claim. A missing value is zero.
type thrift struct {
	kind   byte
	number int64
	data   []byte // the text, or the encoding of a list or struct
}

const (
	thriftTrue, thriftFalse, thriftByte               = 1, 2, 3
	thriftI16, thriftI32, thriftI64, thriftDouble     = 4, 5, 6, 7
	thriftBinary, thriftList, thriftSet, thriftStruct = 8, 9, 10, 12

	thriftDepth = 32
)

// readThrift returns the value at the start of data and its length, which is -1 if it is malformed or cut short.
func readThrift(data []byte, kind byte, depth int) (v thrift, n int) {
	v.kind = kind
	switch kind {
	case thriftTrue, thriftFalse: // A field's header contains these.
		return v, 0
	case thriftByte:
		n = 1
	case thriftDouble:
		n = 8
	case thriftI16, thriftI32, thriftI64:
		if v.number, n = binary.Varint(data); n <= 0 {
			return thrift{}, -1
		}
	case thriftBinary:
		size, start := binary.Uvarint(data)
		if start <= 0 || size > uint64(len(data)-start) {
			return thrift{}, -1
		}
		v.data = data[start : start+int(size)]
		return v, start + int(size)
	case thriftList, thriftSet:
		n = walkList(data, depth-1, func(thrift) bool { return true })
	case thriftStruct:
		n = walkStruct(data, depth-1, func(int64, thrift) bool { return true })
	default:
		n = -1
	}
	if n < 0 || n > len(data) {
		return thrift{}, -1
	}
	v.data = data[:n]
	return v, n
}

func walkList(data []byte, depth int, visit func(thrift) bool) (n int) {
	if len(data) == 0 || depth < 0 {
		return -1
	}
	size, kind, n := uint64(data[0]>>4), data[0]&15, 1
	if size == 15 {
		var length int
		if size, length = binary.Uvarint(data[1:]); length <= 0 {
			return -1
		}
		n += length
	}
	if kind == thriftTrue || kind == thriftFalse {
		kind = thriftByte
	}
	for range size {
		item, length := readThrift(data[n:], kind, depth)
		if length < 0 || !visit(item) {
			return -1
		}
		n += length
	}
	return n
}

func walkStruct(data []byte, depth int, visit func(id int64, v thrift) bool) (n int) {
	for id := int64(0); n < len(data) && depth >= 0; {
		header := data[n]
		if n++; header == 0 {
			return n
		}
		if id += int64(header >> 4); header>>4 == 0 {
			var length int
			if id, length = binary.Varint(data[n:]); length <= 0 {
				return -1
			}
			n += length
		}
		field, length := readThrift(data[n:], header&15, depth)
		if length < 0 || !visit(id, field) {
			return -1
		}
		n += length
	}
	return -1
}

func (v thrift) field(id int64) (found thrift) {
	if v.kind == thriftStruct {
		walkStruct(v.data, thriftDepth, func(at int64, field thrift) bool {
			if at == id {
				found = field
			}
			return at != id
		})
	}
	return found
}

func (v thrift) items() iter.Seq[thrift] {
	return func(yield func(thrift) bool) {
		if v.kind == thriftList {
			walkList(v.data, thriftDepth, yield)
		}
	}
}
