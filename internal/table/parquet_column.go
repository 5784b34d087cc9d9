package table

import (
	"encoding/binary"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"time"

	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"lintel/internal/calendar"
)

// columnReader fills cells with the next values of a column, or fails if there are too few.
type columnReader func(cells []Cell) error

// byteStreamSplit is an encoding of which Arrow v17 reads no rows, without an error.
const byteStreamSplit parquet.Encoding = 9

func (t *parquetTable) openColumn(group *file.RowGroupReader, leaf int) (columnReader, error) {
	chunk, err := group.MetaData().ColumnChunk(leaf)
	if err != nil {
		return nil, damaged("%v", err)
	}
	if chunk.NumValues() != group.NumRows() || chunk.TotalCompressedSize() > t.size {
		return nil, damaged("the column's size does not fit its row group")
	}
	if slices.Contains(chunk.Encodings(), byteStreamSplit) {
		return nil, fmt.Errorf("the BYTE_STREAM_SPLIT encoding cannot be read: write the column as PLAIN")
	}
	if _, err := compress.GetCodec(chunk.Compression()); err != nil {
		return nil, fmt.Errorf("%s compression cannot be read: use Snappy, gzip, Brotli or Zstandard", chunk.Compression())
	}
	pages, err := group.GetColumnPageReader(leaf)
	if err != nil {
		return nil, damaged("%v", err)
	}
	column := t.reader.MetaData().Schema.Column(leaf)
	checked := &checkedPages{PageReader: pages, nullable: column.MaxDefinitionLevel() > 0}

	switch r := file.NewColumnReader(column, checked, memory.DefaultAllocator, t.reader.BufferPool()).(type) {
	case *file.BooleanColumnChunkReader:
		return batched(r, func(v bool) Cell { return Cell{Kind: Text, Text: strconv.FormatBool(v)} }), nil
	case *file.Int32ColumnChunkReader:
		convert, err := t.integers(column)
		if logical, ok := column.LogicalType().(*schema.IntLogicalType); ok && !logical.IsSigned() {
			return batched(r, func(v int32) Cell { return convert(int64(uint32(v))) }), err
		}
		return batched(r, func(v int32) Cell { return convert(int64(v)) }), err
	case *file.Int64ColumnChunkReader:
		convert, err := t.integers(column)
		return batched(r, convert), err
	case *file.Int96ColumnChunkReader:
		zone, err := t.zoneOf(column.Name())
		return batched(r, func(v parquet.Int96) Cell { return dayIn(zone, int96Time(v)) }), err
	case *file.Float32ColumnChunkReader:
		// By way of its shortest decimal form, so that 0.1 stays 0.1.
		return batched(r, func(v float32) Cell { return numberCell(strconv.FormatFloat(float64(v), 'g', -1, 32)) }), nil
	case *file.Float64ColumnChunkReader:
		return batched(r, func(v float64) Cell { return Cell{Kind: Number, Number: v} }), nil
	case *file.ByteArrayColumnChunkReader:
		convert, err := byteStrings(column)
		return batched(r, func(v parquet.ByteArray) Cell { return convert(v) }), err
	case *file.FixedLenByteArrayColumnChunkReader:
		convert, err := byteStrings(column)
		return batched(r, func(v parquet.FixedLenByteArray) Cell { return convert(v) }), err
	}
	return nil, unreadable(column)
}

type batchReader[T any] interface {
	file.ColumnChunkReader
	ReadBatch(size int64, values []T, definitions, repetitions []int16) (rows int64, present int, err error)
}

func batched[T any](r batchReader[T], convert func(T) Cell) columnReader {
	var values []T
	var definitions []int16
	defined := r.Descriptor().MaxDefinitionLevel()
	return func(cells []Cell) error {
		if len(values) < len(cells) {
			values, definitions = make([]T, len(cells)), make([]int16, len(cells))
		}
		rows, present, err := r.ReadBatch(int64(len(cells)), values, definitions, nil)
		if err == nil {
			err = r.Err()
		}
		if err != nil {
			return damaged("%v", err)
		}
		if rows != int64(len(cells)) {
			return damaged("rows are missing")
		}
		left := values[:present]
		for i := range cells {
			switch {
			case definitions[i] < defined:
				cells[i] = Cell{}
			case len(left) == 0:
				return damaged("values are missing")
			default:
				cells[i], left = convert(left[0]), left[1:]
			}
		}
		return nil
	}
}

// integers returns the reading that a column's logical type gives to its integers.
func (t *parquetTable) integers(column *schema.Column) (func(int64) Cell, error) {
	switch logical := column.LogicalType().(type) {
	case schema.DateLogicalType:
		return func(v int64) Cell { return Cell{Kind: Date, Integer: v} }, nil
	case *schema.DecimalLogicalType:
		return func(v int64) Cell { return decimalCell(big.NewInt(v), logical.Scale()) }, nil
	case *schema.TimestampLogicalType:
		instant := time.UnixMicro
		if unit := logical.TimeUnit(); unit == schema.TimeUnitMillis {
			instant = time.UnixMilli
		} else if unit == schema.TimeUnitNanos {
			instant = func(ns int64) time.Time { return time.Unix(0, ns) }
		}
		zone, err := t.zoneOf(column.Name())
		return func(v int64) Cell { return dayIn(zone, instant(v)) }, err
	case *schema.IntLogicalType, schema.NoLogicalType, schema.NullLogicalType:
		return func(v int64) Cell { return Cell{Kind: Integer, Integer: v} }, nil
	}
	return nil, unreadable(column)
}

// byteStrings returns the reading that a column's logical type gives to its byte arrays.
func byteStrings(column *schema.Column) (func([]byte) Cell, error) {
	switch logical := column.LogicalType().(type) {
	case *schema.DecimalLogicalType:
		return func(v []byte) Cell {
			unscaled := new(big.Int).SetBytes(v)
			if len(v) > 0 && v[0] >= 0x80 { // two's complement
				unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(v))))
			}
			return decimalCell(unscaled, logical.Scale())
		}, nil
	case schema.UUIDLogicalType:
		return func(v []byte) Cell {
			return Cell{Kind: Text, Text: fmt.Sprintf("%x-%x-%x-%x-%x", v[:4], v[4:6], v[6:8], v[8:10], v[10:])}
		}, nil
	case schema.StringLogicalType, schema.EnumLogicalType, schema.NoLogicalType, schema.NullLogicalType:
		return func(v []byte) Cell { return Cell{Kind: Text, Text: string(v)} }, nil
	}
	return nil, unreadable(column)
}

func unreadable(column *schema.Column) error {
	return fmt.Errorf("values of type %s cannot be read: write text, a number or a date", column.LogicalType())
}

func decimalCell(unscaled *big.Int, scale int32) Cell {
	if scale == 0 && unscaled.IsInt64() {
		return Cell{Kind: Integer, Integer: unscaled.Int64()}
	}
	return numberCell(fmt.Sprintf("%se%d", unscaled, -scale))
}

// numberCell takes a well-formed number. One too large for a float64 becomes an infinity.
func numberCell(s string) Cell {
	v, _ := strconv.ParseFloat(s, 64)
	return Cell{Kind: Number, Number: v}
}

func dayIn(zone *time.Location, t time.Time) Cell {
	if t = t.In(zone); t.Year() < 1 || t.Year() > 9999 {
		return Cell{Kind: Text, Text: t.String()}
	}
	return DateCell(calendar.DateOf(t))
}

// int96Time reads nanoseconds of the day and a Julian day number, without overflow for far dates.
func int96Time(v parquet.Int96) time.Time {
	const julianUnixEpoch = 2440588
	days := int64(binary.LittleEndian.Uint32(v[8:])) - julianUnixEpoch
	return time.Unix(days*24*60*60, int64(binary.LittleEndian.Uint64(v[:8])))
}
