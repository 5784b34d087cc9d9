package tabular

import (
	"encoding/binary"
	"fmt"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/schema"
)

const byteStreamSplit parquet.Encoding = 9

// toPlain rewrites a page's values in the PLAIN encoding. It sizes no buffer by what the page alone claims.
func toPlain(encoding parquet.Encoding, column *schema.Column, data []byte, rows int64) ([]byte, error) {
	kind := column.PhysicalType()
	width := map[parquet.Type]int{
		parquet.Types.Int32: 4, parquet.Types.Float: 4, parquet.Types.Int64: 8, parquet.Types.Double: 8,
		parquet.Types.FixedLenByteArray: column.TypeLength(),
	}[kind]
	switch {
	case len(data) == 0: // All are null.
		return data, nil
	case encoding == byteStreamSplit && width > 0 && len(data)%width == 0:
		plain, n := make([]byte, len(data)), len(data)/width
		for stream := range width {
			for i, b := range data[stream*n : (stream+1)*n] {
				plain[i*width+stream] = b
			}
		}
		return plain, nil
	case encoding == parquet.Encodings.DeltaBinaryPacked && (kind == parquet.Types.Int32 || kind == parquet.Types.Int64):
		values, _, err := deltas(data, rows)
		plain := make([]byte, 0, len(values)*width+8)
		for _, v := range values {
			plain = binary.LittleEndian.AppendUint64(plain, uint64(v))[:len(plain)+width]
		}
		return plain, err
	case encoding == parquet.Encodings.DeltaLengthByteArray && kind == parquet.Types.ByteArray:
		return deltaStrings(nil, data, rows, true)
	case encoding == parquet.Encodings.DeltaByteArray && (kind == parquet.Types.ByteArray || kind == parquet.Types.FixedLenByteArray):
		prefixes, rest, err := deltas(data, rows)
		if err != nil {
			return nil, err
		}
		return deltaStrings(prefixes, rest, rows, kind == parquet.Types.ByteArray)
	}
	return nil, fmt.Errorf("its encoding, %d, cannot be read for values of type %s: write it as PLAIN", encoding, kind)
}

// deltas reads DELTA_BINARY_PACKED: a header with the first value, then blocks of a least difference,
// the widths of some miniblocks, and each one's differences above that least.
func deltas(data []byte, most int64) (values []int64, rest []byte, err error) {
	malformed, ok := damaged("a page's differences are malformed"), true
	number := func() int64 {
		v, n := binary.Uvarint(data)
		if ok = ok && n > 0; ok {
			data = data[n:]
		}
		return int64(v)
	}
	signed := func() int64 {
		v := uint64(number())
		return int64(v>>1) ^ -int64(v&1)
	}
	block, miniblocks, count, value := number(), number(), number(), signed()
	if !ok || block <= 0 || block > 1<<24 || miniblocks <= 0 || block%miniblocks != 0 || block/miniblocks%8 != 0 || count < 0 || count > min(most, maxHeld/8) {
		return nil, nil, malformed
	}
	values = append(make([]int64, 0, min(count, 1<<16)+1), value)
	for each := int(block / miniblocks); int64(len(values)) < count; {
		least := signed()
		if !ok || int64(len(data)) < miniblocks {
			return nil, nil, malformed
		}
		widths := data[:miniblocks]
		data = data[miniblocks:]
		for i := 0; i < len(widths) && int64(len(values)) < count; i++ {
			width, wanted := int(widths[i]), min(each, int(count)-len(values))
			if width > 64 || len(data) < (wanted*width+7)/8 {
				return nil, nil, malformed
			}
			for j := range wanted {
				value += least + int64(bitsAt(data, j*width, width))
				values = append(values, value)
			}
			data = data[min(each*width/8, len(data)):]
		}
	}
	return values[:count], data, nil
}

// bitsAt returns up to 64 bits, the lowest first.
func bitsAt(data []byte, bit, width int) uint64 {
	var window [9]byte
	copy(window[:], data[bit/8:])
	v := binary.LittleEndian.Uint64(window[:])>>(bit%8) | uint64(window[8])<<(64-bit%8)
	return v & (1<<width - 1)
}

// deltaStrings reads lengths and then bytes. With prefixes, each string starts with that many bytes of
// the one before.
func deltaStrings(prefixes []int64, data []byte, rows int64, counted bool) (plain []byte, err error) {
	lengths, data, err := deltas(data, rows)
	if err != nil {
		return nil, err
	}
	if prefixes == nil {
		prefixes = make([]int64, len(lengths))
	}
	var previous []byte
	for i, length := range lengths {
		if length = int64(int32(length)); i >= len(prefixes) || length < 0 || length > int64(len(data)) || uint32(prefixes[i]) > uint32(len(previous)) {
			return nil, damaged("a page's texts are malformed")
		}
		previous, data = append(previous[:uint32(prefixes[i])], data[:length]...), data[length:]
		if counted {
			plain = binary.LittleEndian.AppendUint32(plain, uint32(len(previous)))
		}
		if plain = append(plain, previous...); len(plain) > maxHeld {
			return nil, tooMany(maxHeld, "bytes in one page")
		}
	}
	return plain, nil
}
