package tabular

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
	"unsafe"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"lintel/internal/calendar"
)

// plainDecoder fills cells from values in the PLAIN encoding, and returns the bytes after them. It reports false if there are too few.
type plainDecoder func(data []byte, cells []Cell) (rest []byte, ok bool)

// decoderOf returns the decoder of a column's type. Booleans have none, since they are read as a dictionary of two. It must be guarded.
func (t *parquetTable) decoderOf(column *schema.Column) (plainDecoder, error) {
	le := binary.LittleEndian
	logical, isInteger := column.LogicalType().(*schema.IntLogicalType)
	unsigned := isInteger && !logical.IsSigned()
	switch column.PhysicalType() {
	case parquet.Types.Boolean:
		return nil, nil
	case parquet.Types.Int32:
		convert, err := t.integers(column)
		if unsigned {
			return fixed(4, func(v []byte) Cell { return convert(int64(le.Uint32(v))) }), err
		}
		return fixed(4, func(v []byte) Cell { return convert(int64(int32(le.Uint32(v)))) }), err
	case parquet.Types.Int64:
		convert, err := t.integers(column)
		if unsigned {
			convert = func(v int64) Cell { return Cell{Kind: Text, Text: strconv.FormatUint(uint64(v), 10)} }
		}
		return fixed(8, func(v []byte) Cell { return convert(int64(le.Uint64(v))) }), err
	case parquet.Types.Int96:
		zone, err := t.zoneOf(column.Name())
		return fixed(12, func(v []byte) Cell { return timeIn(zone, int96Time(v)) }), err
	case parquet.Types.Float:
		// By way of its shortest decimal form, so that 0.1 stays 0.1.
		return fixed(4, func(v []byte) Cell {
			return numberCell(strconv.FormatFloat(float64(math.Float32frombits(le.Uint32(v))), 'g', -1, 32))
		}), nil
	case parquet.Types.Double:
		return doubles, nil
	case parquet.Types.ByteArray:
		convert, err := byteStrings(column)
		return counted(convert), err
	case parquet.Types.FixedLenByteArray:
		convert, err := byteStrings(column)
		if convert == nil {
			convert = textCell
		}
		if column.TypeLength() > 0 {
			return fixed(column.TypeLength(), func(v []byte) Cell { return convert(v[:min(len(v), MaxCell+1)]) }), err
		}
	}
	return nil, unreadable(column)
}

// fixed decodes values that have one size.
func fixed(size int, convert func([]byte) Cell) plainDecoder {
	return func(data []byte, cells []Cell) ([]byte, bool) {
		if len(data)/size < len(cells) {
			return nil, false
		}
		for i := range cells {
			cells[i], data = convert(data[:size]), data[size:]
		}
		return data, true
	}
}

func doubles(data []byte, cells []Cell) ([]byte, bool) {
	if len(data)/8 < len(cells) {
		return nil, false
	}
	for i := range cells {
		cells[i] = Cell{Kind: Number, Number: math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))}
	}
	return data[8*len(cells):], true
}

// counted decodes values that each follow their size. Without a conversion they are text.
func counted(convert func([]byte) Cell) plainDecoder {
	return func(data []byte, cells []Cell) ([]byte, bool) {
		at := 0
		for i := range cells {
			if len(data)-at < 4 {
				return nil, false
			}
			from := at + 4
			if at = from + int(binary.LittleEndian.Uint32(data[at:])); at > len(data) {
				return nil, false
			}
			if v := data[from:min(at, from+MaxCell+1)]; convert == nil {
				cells[i] = textCell(v)
			} else {
				cells[i] = convert(v)
			}
		}
		return data[at:], true
	}
}

// textCell shares the memory of a page.
func textCell(v []byte) Cell {
	return Cell{Kind: Text, Text: unsafe.String(unsafe.SliceData(v), len(v))}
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

// byteStrings returns the reading that a column's logical type gives to its byte arrays, which is nil for text.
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
		return nil, nil
	}
	return nil, unreadable(column)
}

// halfFloat reads IEEE 754's binary16.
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
func int96Time(v []byte) time.Time {
	const julianUnixEpoch = 2440588
	days := int64(binary.LittleEndian.Uint32(v[8:])) - julianUnixEpoch
	return time.Unix(days*24*60*60, int64(binary.LittleEndian.Uint64(v[:8])))
}
