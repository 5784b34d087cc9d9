package tabular

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"sync"
	"time"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"lintel/internal/calendar"
)

// columnReader fills cells with the next values of a column, or fails if there are too few.
type columnReader func(cells []Cell) error

var buffers = sync.Pool{New: func() any { return memory.NewResizableBuffer(memory.DefaultAllocator) }}

// openColumn returns the reader of a column in one row group. It must be guarded.
func (t *parquetTable) openColumn(column *schema.Column, chunk thrift, rows int64) (columnReader, error) {
	pages, err := newPages(t.file, column, chunk, rows)
	if err != nil {
		return nil, err
	}
	switch r := file.NewColumnReader(column, pages, memory.DefaultAllocator, &buffers).(type) {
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
		if logical, ok := column.LogicalType().(*schema.IntLogicalType); ok && !logical.IsSigned() {
			convert = func(v int64) Cell { return Cell{Kind: Text, Text: strconv.FormatUint(uint64(v), 10)} }
		}
		return batched(r, convert), err
	case *file.Int96ColumnChunkReader:
		zone, err := t.zoneOf(column.Name())
		return batched(r, func(v parquet.Int96) Cell { return timeIn(zone, int96Time(v)) }), err
	case *file.Float32ColumnChunkReader:
		// By way of its shortest decimal form, so that 0.1 stays 0.1.
		return batched(r, func(v float32) Cell { return numberCell(strconv.FormatFloat(float64(v), 'g', -1, 32)) }), nil
	case *file.Float64ColumnChunkReader:
		return batched(r, func(v float64) Cell { return Cell{Kind: Number, Number: v} }), nil
	case *file.ByteArrayColumnChunkReader:
		convert, err := byteStrings(column)
		return batched(r, func(v parquet.ByteArray) Cell { return convert(v[:min(len(v), MaxCell+1)]) }), err
	case *file.FixedLenByteArrayColumnChunkReader:
		convert, err := byteStrings(column)
		return batched(r, func(v parquet.FixedLenByteArray) Cell { return convert(v[:min(len(v), MaxCell+1)]) }), err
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
			return asDamage(err)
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
		return func(v int64) Cell { return Cell{Kind: Date, Number: float64(v)} }, nil
	case *schema.DecimalLogicalType:
		return func(v int64) Cell { return decimalCell(big.NewInt(v), logical.Scale()) }, nil
	case *schema.TimestampLogicalType:
		instant := time.UnixMicro
		if unit := logical.TimeUnit(); unit == schema.TimeUnitMillis {
			instant = time.UnixMilli
		} else if unit == schema.TimeUnitNanos {
			instant = func(ns int64) time.Time { return time.Unix(0, ns) }
		}
		if !logical.IsAdjustedToUTC() { // It is a clock's time, wherever that was.
			return func(v int64) Cell { return dayIn(time.UTC, instant(v)) }, nil
		}
		zone, err := t.zoneOf(column.Name())
		return func(v int64) Cell { return timeIn(zone, instant(v)) }, err
	case *schema.IntLogicalType, schema.NoLogicalType, schema.NullLogicalType:
		return IntegerCell, nil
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
	case schema.Float16LogicalType:
		return func(v []byte) Cell { return Cell{Kind: Number, Number: halfFloat(binary.LittleEndian.Uint16(v))} }, nil
	case schema.StringLogicalType, schema.EnumLogicalType, schema.JSONLogicalType, schema.NoLogicalType, schema.NullLogicalType:
		// The bytes are a page's, which is never written to again.
		return func(v []byte) Cell { return Cell{Kind: Text, Text: unsafe.String(unsafe.SliceData(v), len(v))} }, nil
	}
	return nil, unreadable(column)
}

// halfFloat reads IEEE 754's binary16, of which Arrow v17 misreads the smallest numbers.
func halfFloat(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch exponent {
	case 0:
		return sign * math.Ldexp(fraction, -24)
	case 31:
		return math.NaN()
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}

func unreadable(column *schema.Column) error {
	return fmt.Errorf("values of type %s cannot be read: write text, a number or a date", column.LogicalType())
}

func decimalCell(unscaled *big.Int, scale int32) Cell {
	if scale == 0 && unscaled.IsInt64() {
		return IntegerCell(unscaled.Int64())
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

// timeIn is dayIn, but keeps the time of day if the zone is UTC, which is what a writer stores that knows no other.
func timeIn(zone *time.Location, t time.Time) Cell {
	cell := dayIn(zone, t)
	if cell.Kind == Date && strings.HasSuffix(zone.String(), "UTC") {
		return Cell{Kind: Instant, Number: float64(t.Unix()) / secondsPerDay}
	}
	return cell
}

// int96Time reads nanoseconds of the day and a Julian day number, without overflow for far dates.
func int96Time(v parquet.Int96) time.Time {
	const julianUnixEpoch = 2440588
	days := int64(binary.LittleEndian.Uint32(v[8:])) - julianUnixEpoch
	return time.Unix(days*24*60*60, int64(binary.LittleEndian.Uint64(v[:8])))
}
