package table

import (
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/parquet/file"
)

const (
	parquetMagic = "PAR1"
	batchRows    = 4096
)

type parquetTable struct {
	reader *file.Reader
	size   int64
	header []string
}

// guarded runs a call into Arrow, which reports many kinds of damage by panicking.
func guarded(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = damaged("%v", cause)
		}
	}()
	return call()
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("the Parquet file is damaged (%s): export it again", fmt.Sprintf(format, args...))
}

// OpenParquet opens a file that must be Parquet.
func OpenParquet(f File) (Table, error) {
	tail := make([]byte, len(parquetMagic))
	if n, _ := f.ReadAt(tail, max(f.Size()-int64(len(tail)), 0)); string(tail[:n]) != parquetMagic {
		return nil, damaged("its footer is missing, so it was probably cut short")
	}
	t := &parquetTable{size: f.Size()}
	err := guarded(func() (err error) {
		if t.reader, err = file.NewParquetReader(io.NewSectionReader(f, 0, f.Size())); err != nil {
			return damaged("%v", err)
		}
		root := t.reader.MetaData().Schema.Root()
		for i := range root.NumFields() {
			t.header = append(t.header, root.Field(i).Name())
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return t, nil
}

func (t *parquetTable) Format() Format   { return Format{Name: "parquet"} }
func (t *parquetTable) Header() []string { return t.header }

func (t *parquetTable) Scan(columns []int, visit func(Row) error) error {
	total, read := t.reader.NumRows(), 0
	row := make([]Cell, len(columns))
	batches := make([][]Cell, len(columns))
	for g := range t.reader.NumRowGroups() {
		readers, left, err := t.openGroup(g, columns)
		if err != nil {
			return err
		}
		for left > 0 {
			n := int(min(left, batchRows))
			for c, next := range readers {
				if len(batches[c]) < n {
					batches[c] = make([]Cell, n)
				}
				if err := guarded(func() error { return next(batches[c][:n]) }); err != nil {
					return fmt.Errorf("column %s: %w", t.header[columns[c]], err)
				}
			}
			for i := range n {
				for c := range row {
					row[c] = batches[c][i]
				}
				read++
				if err := visit(Row{Number: read, Cells: row, Done: float64(read) / float64(total)}); err != nil {
					return err
				}
			}
			left -= int64(n)
		}
	}
	if int64(read) != total {
		return damaged("its footer promises %d rows and it holds %d", total, read)
	}
	return nil
}

// openGroup returns a reader for each column of one row group, and the number of rows in it.
func (t *parquetTable) openGroup(g int, columns []int) (readers []columnReader, rows int64, err error) {
	err = guarded(func() error {
		group, schema := t.reader.RowGroup(g), t.reader.MetaData().Schema
		if rows = group.NumRows(); rows == 0 {
			return nil
		}
		for _, c := range columns {
			leaf := schema.ColumnIndexByNode(schema.Root().Field(c))
			if leaf < 0 || schema.Column(leaf).MaxRepetitionLevel() > 0 {
				return fmt.Errorf("column %s is nested: it must hold one plain value a row", t.header[c])
			}
			next, err := t.openColumn(group, leaf)
			if err != nil {
				return fmt.Errorf("column %s: %w", t.header[c], err)
			}
			readers = append(readers, next)
		}
		return nil
	})
	return readers, rows, err
}
