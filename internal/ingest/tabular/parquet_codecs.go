package tabular

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// Parquet's numbers for its codecs.
const codecNone, codecSnappy, codecGzip, codecBrotli, codecLZ4, codecZstd, codecLZ4Raw = 0, 1, 2, 4, 5, 6, 7

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderMaxMemory(maxHeld), zstd.WithDecodeAllCapLimit(true))
})

// unpackPage fills some memory exactly. No codec gets to allocate by what its own stream claims.
func unpackPage(codec int64, packed, memory []byte) (data []byte, err error) {
	data, n := slices.Clip(memory), 0
	switch codec {
	case codecSnappy:
		if n, err = snappy.DecodedLen(packed); err == nil && n == len(data) {
			data, err = snappy.Decode(data, packed)
		}
	case codecGzip:
		var stream io.Reader
		if stream, err = gzip.NewReader(bytes.NewReader(packed)); err == nil {
			n, err = io.ReadFull(stream, data)
		}
		if err == nil { // The checksum is at the end.
			if _, err = stream.Read(make([]byte, 1)); errors.Is(err, io.EOF) {
				err = nil
			}
		}
	case codecBrotli:
		n, err = io.ReadFull(brotli.NewReader(bytes.NewReader(packed)), data)
	case codecZstd:
		var decoder *zstd.Decoder
		if decoder, err = zstdDecoder(); err == nil {
			data, err = decoder.DecodeAll(packed, data[:0])
			n = len(data)
		}
	case codecLZ4, codecLZ4Raw:
		if n = len(data); codec == codecLZ4Raw || !hadoopBlocks(packed, data) {
			n, err = lz4.UncompressBlock(packed, data)
		}
	default:
		return nil, fmt.Errorf("its compression, LZO or a newer one (%d), cannot be read: use Snappy, Zstandard, gzip, Brotli or LZ4", codec)
	}
	if err != nil || n != len(memory) {
		return nil, damaged("a page does not unpack")
	}
	return data, nil
}

// hadoopBlocks fills data from LZ4 blocks that each start with their two sizes. Writers differ on
// whether the codec LZ4 has that frame.
func hadoopBlocks(packed, data []byte) bool {
	for len(packed) >= 8 {
		size, stored := int(binary.BigEndian.Uint32(packed)), int(binary.BigEndian.Uint32(packed[4:]))
		if packed = packed[8:]; size > len(data) || stored > len(packed) {
			return false
		}
		if n, err := lz4.UncompressBlock(packed[:stored], data[:size]); err != nil || n != size {
			return false
		}
		packed, data = packed[stored:], data[size:]
	}
	return len(packed) == 0 && len(data) == 0
}
