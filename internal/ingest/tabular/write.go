package tabular

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"
)

// Column is one column to write. At returns cells of the column's Kind, or of kind Null.
type Column struct {
	Name string
	Kind Kind
	At   func(row int) Cell
	// An Integer column may stand for one of these.
	Decimal   bool // a DECIMAL, in units of 10^-Scale
	Scale     int
	Timestamp bool // an instant, in milliseconds since 1970 UTC

	// Distinct says that its values mostly differ, so that a dictionary would only cost time, and Ascending that they are integers that rise.
	Distinct, Ascending bool
}

// GroupRows is the most rows of a row group.
const GroupRows = 1 << 18

// WriteParquet returns a Parquet file of the given columns, with metadata in its footer.
func WriteParquet(columns []Column, rows int, metadata ...[2]string) ([]byte, error) {
	var out bytes.Buffer
	w, err := NewParquetWriter(&out, columns, metadata...)
	if err != nil {
		return nil, err
	}
	err = errors.Join(w.Append(columns, rows), w.Close())
	return out.Bytes(), err
}

// ParquetWriter writes a file part by part.
type ParquetWriter struct{ writer *file.Writer }

// NewParquetWriter starts a file with the names and types of the given columns.
func NewParquetWriter(out io.Writer, columns []Column, metadata ...[2]string) (w ParquetWriter, err error) {
	fields, options := make(schema.FieldList, len(columns)), []parquet.WriterProperty{parquet.WithCompression(compress.Codecs.Snappy)}
	for i, c := range columns {
		if c.Distinct || c.Ascending {
			options = append(options, parquet.WithDictionaryFor(c.Name, false))
		}
		if c.Ascending {
			options = append(options, parquet.WithEncodingFor(c.Name, parquet.Encodings.DeltaBinaryPacked))
		}
		logical, physical := c.types()
		if fields[i], err = schema.NewPrimitiveNodeLogical(c.Name, parquet.Repetitions.Optional, logical, physical, -1, -1); err != nil {
			return w, fmt.Errorf("column %s: %w", c.Name, err)
		}
	}
	root, err := schema.NewGroupNode("schema", parquet.Repetitions.Required, fields, -1)
	if err != nil {
		return w, err
	}
	err = writing(func() error {
		properties := parquet.NewWriterProperties(options...)
		w.writer = file.NewParquetWriter(struct{ io.Writer }{out}, root, file.WithWriterProps(properties)) // It would close out.
		return nil
	})
	if err != nil {
		return w, err
	}
	return w, w.AddMetadata(metadata...)
}

// AddMetadata adds keys and their values to the footer.
func (w ParquetWriter) AddMetadata(pairs ...[2]string) error {
	for _, pair := range pairs {
		if err := w.writer.AppendKeyValueMetadata(pair[0], pair[1]); err != nil {
			return err
		}
	}
	return nil
}

// writing runs a call into Arrow, which reports a failed write by panicking.
func writing(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("writing Parquet: %v", cause)
		}
	}()
	return call()
}

// Append adds rows, in columns like those that the file was started with.
func (w ParquetWriter) Append(columns []Column, rows int) error {
	return writing(func() error {
		for from := 0; from < rows; from += GroupRows {
			group := w.writer.AppendRowGroup()
			for _, c := range columns {
				if err := c.write(group, from, min(from+GroupRows, rows)); err != nil {
					return fmt.Errorf("column %s: %w", c.Name, err)
				}
			}
			if err := group.Close(); err != nil {
				return err
			}
		}
		return nil
	})
}

// Close writes the footer.
func (w ParquetWriter) Close() error { return writing(w.writer.Close) }

func (c Column) types() (schema.LogicalType, parquet.Type) {
	switch {
	case c.Decimal:
		return schema.NewDecimalLogicalType(18, int32(c.Scale)), parquet.Types.Int64
	case c.Timestamp:
		return schema.NewTimestampLogicalType(true, schema.TimeUnitMillis), parquet.Types.Int64
	case c.Kind == Integer:
		return schema.NoLogicalType{}, parquet.Types.Int64
	case c.Kind == Number:
		return schema.NoLogicalType{}, parquet.Types.Double
	case c.Kind == Date:
		return schema.DateLogicalType{}, parquet.Types.Int32
	}
	return schema.StringLogicalType{}, parquet.Types.ByteArray
}

func (c Column) write(group file.SerialRowGroupWriter, from, to int) error {
	chunk, err := group.NextColumn()
	if err != nil {
		return err
	}
	switch w := chunk.(type) {
	case *file.Int32ColumnChunkWriter:
		err = writeCells(w.WriteBatch, c, from, to, func(v Cell) int32 { return int32(v.Number) })
	case *file.Int64ColumnChunkWriter:
		err = writeCells(w.WriteBatch, c, from, to, func(v Cell) int64 { return int64(v.Number) })
	case *file.Float64ColumnChunkWriter:
		err = writeCells(w.WriteBatch, c, from, to, func(v Cell) float64 { return v.Number })
	case *file.ByteArrayColumnChunkWriter:
		err = writeCells(w.WriteBatch, c, from, to, func(v Cell) parquet.ByteArray { return []byte(v.Text) })
	}
	if err != nil {
		return err
	}
	return chunk.Close()
}

func writeCells[T any](write func([]T, []int16, []int16) (int64, error), c Column, from, to int, value func(Cell) T) error {
	values, definitions := make([]T, 0, to-from), make([]int16, to-from)
	for row := from; row < to; row++ {
		if cell := c.At(row); cell.Kind != Null {
			values, definitions[row-from] = append(values, value(cell)), 1
		}
	}
	_, err := write(values, definitions, nil)
	return err
}
